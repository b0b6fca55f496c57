"""Single files whose marks were worked out by hand. test_properties.py has the general rules."""
import pytest

from allocators.cross import CRASH, FREE_BEGINS, HAND_OUT, SLIPS, written_in
from allocators.students import NEVER_COALESCE, NEVER_SPLIT, only, stubbed, textbook
from helpers.kit import NO_WORKLOADS, at_start_of, at_top, before, changed, in_the_sweep

NOT_TOLD = "following not told of free"
NEVER_SEARCHES = ("= search_free_list(wanted);", "= NULL;")


def credits(graded, function):
    return [round(one["credit"], 2) for one in graded.result["situations"]
            if one["function"] == function]


@pytest.mark.parametrize("style", ["first fit", "several lists", *map(in_the_sweep, [
    "cached end", "list tail", "count of free bytes", "address order"])])
def test_one_slip_in_free_scores_about_54_and_is_named(desk, style):
    graded = desk.grade(written_in(style, NOT_TOLD))
    assert graded.result["score"] == pytest.approx(54, abs=1)
    assert credits(graded, "mm_free")[:2] == [0.5, 1]  # Three steps of four; a merge hides it.
    assert (credits(graded, "mm_malloc"), graded.parts["checker"]) == ([1] * 6, 10)
    assert graded.shown["source"]["function"] == "mm_free"


@pytest.mark.parametrize("style", ["range guard", "tags on used blocks"])
def test_one_slip_in_malloc_leaves_free_its_points(desk, style):
    graded = desk.grade(written_in(style, "following not told of use"))
    assert graded.result["score"] == pytest.approx(53.5, abs=1)
    assert credits(graded, "mm_malloc")[:4] == pytest.approx([0.44, 0.44, 1, 0.33], abs=0.025)
    assert "mm_free 24/24" in graded.text and "to do" not in graded.text


def test_a_free_may_rely_on_the_tag_that_its_malloc_wrote(desk):
    source = written_in("tags on used blocks", "freed block has no tag", "crashes on a whole block")
    assert "mm_free 24/24" in desk.grade(source, config=NO_WORKLOADS).text


def test_tags_on_used_blocks_lose_nothing(desk):
    graded = desk.grade(written_in("tags on used blocks"))
    assert (graded.parts["correctness"], graded.parts["checker"]) == (60, 10)


@pytest.mark.parametrize("style", ["several lists", "address order", "size order"])
def test_the_judge_lists_a_block_where_the_allocator_would(desk, style):
    graded = desk.grade(stubbed(written_in(style), "mm_free"), config=NO_WORKLOADS)
    assert (credits(graded, "mm_malloc"), graded.parts["checker"]) == ([1] * 6, 10)
    assert sum(one["cases"] for one in graded.result["situations"][:3]) > 500


def test_a_failure_on_heaps_that_statics_know_nothing_of_is_flagged(desk):
    graded = desk.check(stubbed(written_in("cached end"), "mm_malloc").replace(
        FREE_BEGINS, f"if (block >= heap_end) {CRASH}\n{FREE_BEGINS}"))
    assert all(one["in_doubt"] for one in graded.result["situations"][6:11])
    assert "In doubt: free-no-merge," in graded.text


def test_a_slip_does_not_hide_that_nothing_is_reused(desk):
    plain = desk.grade(textbook(NEVER_SEARCHES))
    slipped = desk.grade(textbook(NEVER_SEARCHES, SLIPS["remainder has no tag"].edit))
    assert slipped.result["score"] <= plain.result["score"]
    for graded in [plain, slipped]:
        assert graded.result["never"] == ["reuses"] and "mm_free 24/24" in graded.text


def test_never_splitting_is_read_from_the_cases(desk):
    graded = desk.check(NEVER_SPLIT)
    assert (graded.result["never"], graded.verdict) == (["splits"], "pass")
    assert credits(graded, "mm_malloc") == [1, 1, 0, 1, 0, 0]


def test_a_habit_is_missing_only_if_no_size_shows_it(desk):
    graded = desk.check(textbook(("whole - wanted < MIN_BLOCK_SIZE", "whole - wanted < 50000")),
                        config="heap_limit = 1 GiB")
    assert graded.result["never"] == []


def test_where_merging_may_wait_it_must_still_happen(desk):
    deferred = "coalescing = deferred"
    assert desk.check(NEVER_COALESCE, config=deferred).result["never"] == ["merges"]
    when_needed = changed(before("    BlockInfo *block = search_free_list(wanted);", """\
    for (BlockInfo *one = first_block(); one != end_marker() && !search_free_list(wanted);) {
        bool merges = !((one->size_and_tags | following_block(one)->size_and_tags) & TAG_USED);
        one = merges ? coalesce_free_block(one) : following_block(one);
    }
"""), source=NEVER_COALESCE)
    graded = desk.check(when_needed, "--trace", "free-last", config=deferred)
    assert graded.verdict == "pass"
    assert desk.check(when_needed, config=deferred).result["never"] == []


def test_a_function_that_is_further_on_scores_more(desk):
    found = "    size_t whole = SIZE(block->size_and_tags);\n    size_t kept_tag"
    barely = changed(before(found, "    return block;\n"), source=only("mm_malloc"))
    further = changed(SLIPS["returns the header"].edit, SLIPS["following not told of use"].edit,
                      source=only("mm_malloc"))
    assert desk.grade(barely).result["score"] + 5 < desk.grade(further).result["score"]


def test_work_that_ends_in_null_earns_nothing(desk):
    graded = desk.check(textbook((HAND_OUT, "    return NULL;\n")))
    assert credits(graded, "mm_malloc") == [0] * 6 and "to do malloc" not in graded.text


def test_a_stub_realloc_is_to_do_beside_a_slip(desk):
    graded = desk.grade(stubbed(written_in("first fit", NOT_TOLD), "mm_realloc"))
    assert graded.parts["realloc"] == 0 and list(graded.labels.values()).count("to do") == 4


def test_a_crash_keeps_the_steps_before_it(desk):
    late = textbook(before("    after->size_and_tags &= ~TAG_PRECEDING_USED;", CRASH))
    assert credits(desk.check(late), "mm_free")[0] == 0.5  # two steps of four, and half of two
    one_word_off = textbook(("= UNSCALED_POINTER_SUB(ptr, WORD_SIZE);\n    size_t whole",
                             "= ptr;\n    size_t whole"))
    graded = desk.check(one_word_off)
    assert credits(graded, "mm_free")[0] == 0.33 and "to do" not in graded.text


def test_refusing_large_sizes_fails_only_the_traces_that_ask_for_them(desk):
    graded = desk.grade(changed(at_start_of("mm_malloc", "if (size > 100000) return NULL;")))
    assert (graded.result["never"], graded.failed_situations) == ([], [])
    assert graded.result["score"] == pytest.approx(87, abs=1.5)


def test_a_slip_in_mm_init_is_mended_and_reported_first(desk):
    source = textbook(("    FREE_LIST_HEAD = NULL;\n    insert_free_block(block);\n",
                       "    FREE_LIST_HEAD = NULL;\n"))
    graded = desk.check(source)
    assert graded.failed_situations == [] and graded.shown["call"] == "mm_init()"


def test_a_call_that_only_seemed_to_hang_passes(desk):
    source = textbook(at_top("#include <unistd.h>"),
                      at_start_of("mm_malloc", "if (size == 8185) usleep(60000);"))
    assert desk.check(source).verdict == "pass"


def test_the_debugger_gets_past_earlier_calls_that_crash(desk):
    desk.write("mm.c", textbook(before(HAND_OUT, CRASH), SLIPS[NOT_TOLD].edit))
    stopped = desk.mdriver("--debug", "--trace", "free-no-merge", input="call examine_heap()\n")
    assert "mm_free (ptr=" in stopped.stdout and "end marker" in stopped.stdout


def test_a_checker_with_its_answers_swapped_is_told_so(desk):
    source = changed(("int mm_check(void) {", "static int is_damaged(void) {"), source=textbook())
    graded = desk.grade(source + "int mm_check(void) { return !is_damaged(); }\n",
                        config=NO_WORKLOADS)
    assert graded.parts["checker"] == 0 and "the wrong way round" in graded.text


def test_a_copy_that_is_left_out_is_a_missed_step(desk):
    assert max(credits(desk.check(written_in("first fit", "nothing copied")), "mm_realloc")) < 0.62


def test_a_mended_block_gets_the_tag_that_its_allocator_would_write(desk):
    source = changed(before("    *boundary_tag(block) = block->size_and_tags;\n" + HAND_OUT,
                            f"    if (wanted == 96) {CRASH}\n"),
                     source=written_in("tags on used blocks", "freed block has no tag"))
    assert "mm_free 24/24" in desk.grade(source, config=NO_WORKLOADS).text


def test_a_slow_case_is_not_taken_for_a_hang(desk):
    graded = desk.check(textbook(at_top("#include <unistd.h>"),
                                 at_start_of("mm_malloc", "if (size == 8185) usleep(90000);")))
    assert credits(graded, "mm_malloc") == [1] * 6


def test_a_checker_must_reach_the_end_of_a_long_heap(desk):
    test = "(block->size_and_tags & TAG_PRECEDING_USED) != expected"
    source = textbook((test, f"seen < 236 && {test}"),
                      at_start_of("mm_check", "size_t seen = 0;"),
                      ("unlisted += is_free;", "unlisted += is_free; seen++;"))
    assert desk.grade(source, config=NO_WORKLOADS).parts["checker"] < 10
