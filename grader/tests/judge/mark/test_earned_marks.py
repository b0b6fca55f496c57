"""Right code keeps its points, and a fix takes none away."""
import pytest

from allocators.cross import CRASH, FREE_BEGINS, written_in
from allocators.own_slips import OWN_ALLOCATORS
from allocators.students import TEXTBOOK, textbook
from allocators.variants import QUICK
from helpers.kit import at_start_of, at_top, before, changed, line_of

MERGE = "    insert_free_block(block);\n    coalesce_free_block(block);\n"


def credit(graded, function):
    credits = [one["credit"] for one in graded.result["situations"] if one["function"] == function]
    return sum(credits) / len(credits)


def test_a_stub_mm_free_costs_a_right_mm_malloc_with_a_static_nothing(desk):
    source = changed(at_start_of("mm_free", "return;"),
                     source=written_in("several lists and a bitmap"))
    graded = desk.check(source, config=QUICK)
    assert credit(graded, "mm_malloc") == 1 and graded.result["never"] == []


def test_an_unset_variable_in_a_search_costs_mm_free_nothing(desk):
    graded = desk.check(changed(("*best = NULL;", "*best;"), source=written_in("best fit")))
    assert credit(graded, "mm_free") == 1 > credit(graded, "mm_malloc")


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
@pytest.mark.parametrize("slip", [
    ("= request_more_space(wanted);", "= request_more_space(1 << 30);"),
    ("    BlockInfo *block = search_", "    wanted += 1 << 30;\n    BlockInfo *block = search_"),
    ("block = request_more_space(wanted);", "while (request_more_space(1 << 17) != NULL) {}")])
def test_asking_for_too_much_memory_is_charged_to_mm_malloc(desk, layout, slip):
    graded = desk.check(textbook(slip), "--layout", layout, config=QUICK + "heap_limit = 16 MiB")
    assert credit(graded, "mm_free") == 1 > credit(graded, "mm_malloc")
    assert "to do" not in {one["label"] for one in graded.result["situations"]}


def test_fixing_mm_malloc_lowers_neither_function(desk):
    """It never shrinks the block that it splits, and mm_free merges before it lists."""
    wrong = textbook(("block->size_and_tags = wanted | kept_tag | TAG_USED;",
                      "block->size_and_tags |= TAG_USED; /* tell */"),
                     (MERGE, "    coalesce_free_block(block);\n    insert_free_block(block);\n"))
    better = changed(("/* tell */", "following_block(block)->size_and_tags |= TAG_PRECEDING_USED;"),
                     source=wrong)
    before_fix, after_fix = (desk.check(source, config=QUICK) for source in [wrong, better])
    assert after_fix.result["never"] == []
    for function in ["mm_malloc", "mm_free"]:
        assert credit(after_fix, function) >= credit(before_fix, function) - 1e-9


@pytest.mark.parametrize("name, unlink, situation", [
    ("explicit", "        pull(after);\n", "free-merge-following"),
    ("roving", "        remove_from_list(upper);\n        bytes", "free-merge-following"),
    ("segregated", "        leave(after);\n", "free-merge-following")])
def test_a_merge_that_forgets_to_unlink_is_charged_to_mm_free(desk, name, unlink, situation):
    source = changed((unlink, unlink.partition(";")[2]), source=OWN_ALLOCATORS[name])
    graded = desk.check(source, "--layout", "any")
    assert credit(graded, "mm_malloc") == 1 > credit(graded, "mm_free")
    assert graded.result["explained"] == situation


def merging_every(frees):
    sweep = """\
    insert_free_block(block);
    if (++frees % FREES != 0) return;
    for (block = first_block(); block != end_marker(); block = following_block(block))
        while (!(block->size_and_tags & TAG_USED) &&
               !(following_block(block)->size_and_tags & TAG_USED))
            block = coalesce_free_block(block);
"""
    return textbook(at_top(f"static unsigned frees;\n#define FREES {frees}"),
                    at_start_of("mm_init", "frees = 0;"), (MERGE, sweep))


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
@pytest.mark.parametrize("frees, never", [(16, []), (500, []), (1 << 30, ["merges"])])
def test_merging_that_is_put_off_is_merging(desk, layout, frees, never):
    graded = desk.grade(merging_every(frees), "--layout", layout,
                        config=QUICK + "coalescing = deferred")
    assert (graded.verdict, graded.result["never"]) == ("pass", never)
    assert (graded.parts["correctness"] == 40) == (never == [])


def test_a_slip_beside_late_merging_earns_less(desk):
    source = changed(("*boundary_tag(spare) = left | TAG_PRECEDING_USED;", ";"),
                     source=merging_every(16))
    graded = desk.grade(source, config=QUICK + "coalescing = deferred")
    assert graded.parts["correctness"] < 32 and credit(graded, "mm_free") == 1


@pytest.mark.parametrize("slip", ["a line comes too early", "free crashes at once"])
def test_one_line_that_crashes_earns_like_another_slip(desk, slip):
    assert 1 / 3 <= credit(desk.check(written_in("first fit", slip)), "mm_free") + 1e-9 < 2 / 3


@pytest.mark.parametrize("body", [CRASH, "assert(0);"])
def test_a_stub_that_only_stops_earns_nothing(desk, body):
    start, end = TEXTBOOK.index("void mm_free("), TEXTBOOK.index("void *mm_realloc(")
    source = f"{TEXTBOOK[:start]}void mm_free(void *ptr) {{ {body} }}\n{TEXTBOOK[end:]}"
    assert credit(desk.check(source), "mm_free") == 0


@pytest.mark.parametrize("alignment, bits", [(8, 4), (16, 12)])
def test_the_spare_bits_of_a_header_are_the_students(desk, alignment, bits):
    source = textbook(before("    return UNSCALED_POINTER_ADD(block, WORD_SIZE);\n",
                             f"block->size_and_tags |= {bits};"),
                      before(FREE_BEGINS, f"block->size_and_tags &= ~(size_t){bits};"))
    graded = desk.grade(source, config=f"alignment = {alignment}\nscored_traces =")
    assert graded.verdict == "pass"
    assert (graded.parts["correctness"], graded.parts["checker"]) == (60, 10)


@pytest.mark.parametrize("layout", ["blockinfo", "any"])
def test_a_copy_that_reads_a_neighbour_fails_a_situation(desk, layout):
    source = written_in("first fit", "copies the new size")
    graded = desk.check(source, "--layout", layout, config="checked_traces = short/02-split.trace")
    assert graded.failed_situations and credit(graded, "mm_malloc") == 1
    assert "copied on past its block" in graded.shown["message"]
    assert graded.shown["source"]["line"] == line_of(source, "memmove(copy, ptr, size);")
