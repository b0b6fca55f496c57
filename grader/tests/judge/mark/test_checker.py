"""The examination of a student's mm_check."""
import re

import pytest

from allocators.students import only, textbook
from helpers.kit import at_start_of, at_top, before, changed, line_of

ONE_TRACE = "a 0 24\nf 0\n"


@pytest.mark.parametrize("body, words", [
    ("return 0;", "missed damage of these kinds: block-size"),
    ("return -1;", "reported damage on a sound heap"),
    ("return *(volatile int *)8;", "crashed or exited on a sound heap"),
    ("for (;;) {}", "did not return on a sound heap"),
    ("static int calls; return calls++ % 2;", "mm_check"),
    ("static int calls; return calls++ == 0;", "on a sound heap"),
    ("FREE_LIST_HEAD = NULL; return 0;", "may only read"),
    ("size_t n = 0; if (!blocks_are_sound(&n) || !links_are_sound(n)) abort(); return 0;",
     "missed damage"),
    ("size_t n = 0; while (!blocks_are_sound(&n) || !links_are_sound(n)) {} return 0;",
     "missed damage"),
])
def test_no_answer_earns_nothing_and_fails_no_trace(desk, body, words):
    graded = desk.grade(changed(at_top("#include <stdlib.h>"), at_start_of("mm_check", body)),
                        trace=ONE_TRACE)
    assert (graded.verdict, graded.parts["checker"]) == ("pass", 0)
    assert words in graded.text


def test_a_partial_checker_earns_its_share_and_hears_what_it_missed(desk):
    source = changed(("if (SIZE(*boundary_tag(block)) != size) {", "if (false) {"),
                     ("            if (!preceding_used) {", "            if (false) {"))
    graded = desk.grade(source, trace=ONE_TRACE)
    assert graded.parts["checker"] == 8.6
    assert "kinds: footer, uncoalesced." in graded.text
    assert graded.result["checker_missed"] == ["footer", "uncoalesced"]
    assert "footer: a boundary tag with another size (it returned 0)" in desk.check(source).text


def test_a_right_checker_needs_no_other_function(desk):
    assert desk.grade(only("mm_check"), trace=ONE_TRACE).parts["checker"] == 10


@pytest.mark.parametrize("skipped", ["false", "is_payload(word)"], ids=["all", "records"])
def test_noticing_that_the_heap_changed_earns_nothing(desk, skipped):
    """It hashes the heap after each request, and tests no rule."""
    source = changed(
        before("/* Returns an aligned payload", f"""static size_t last_hash;
static bool is_payload(size_t *word) {{
    BlockInfo *block = first_block();
    while (block < end_marker() && SIZE(block->size_and_tags) - 1 < mem_heapsize() &&
           (size_t *)following_block(block) <= word) block = following_block(block);
    return word > (size_t *)block && (block->size_and_tags & TAG_USED);
}}
static size_t hash(void) {{
    size_t sum = 0;
    for (size_t *word = mem_heap_lo(); word <= (size_t *)end_marker(); word++)
        if (!({skipped})) sum = sum * 31 + *word;
    return sum;
}}
"""),
        ("    return payload_of(block);", "    last_hash = hash();\n    return payload_of(block);"),
        ("release_block(block_of(ptr));", "release_block(block_of(ptr)); last_hash = hash();"),
        at_start_of("mm_check", "return last_hash != 0 && hash() != last_hash;"))
    assert desk.grade(source, trace=ONE_TRACE).parts["checker"] == 0


def test_with_any_layout_the_part_is_left_out(desk):
    assert "checker" not in desk.grade(None, "--layout", "any", trace=ONE_TRACE).parts


def test_a_false_alarm_has_its_line_and_its_output(desk):
    source = changed(("        if (!(header & TAG_USED)) {", "        if (true) {"),
                     ("    return sound && free", "    if (!sound) return 7;\n    return free"))
    graded = desk.check(source)
    assert "on a sound heap of these blocks: used " in graded.text
    assert "| mm_check: 0x3000000008: the boundary tag holds another size" in graded.out
    assert f"mm.c:{line_of(source, 'return 7;')}, in mm_check:  if (!sound) return 7;" in graded.out


CRASHING = textbook(("size > (uintptr_t)end_marker() - (uintptr_t)block ||", "false ||"))


def test_a_checker_that_crashes_has_its_line(desk):
    graded = desk.check(CRASHING)
    failure = graded.result["checker"]["failure"]
    assert "(crashed)" in graded.text and failure["source"]["function"] == "mm_check"
    assert f"mm.c:{failure['source']['line']}, in mm_check:" in graded.out
    assert failure["origins"] and "Next, see that heap: make view" in graded.text


@pytest.mark.parametrize("source", [CRASHING, textbook(at_start_of("mm_check", "return 7;"))],
                         ids=["a crash", "a false alarm"])
def test_the_view_and_the_debugger_open_the_checkers_heap(desk, browser, source):
    desk.write("mm.c", source)
    done = desk.mdriver("--view", "--out", "t.html")
    assert done.returncode == 0, done.stderr
    browser.visit(desk.folder / "t.html")
    assert browser.texts(".frame h3")[-1] == "mm_check"
    assert browser.all("[data-role='end marker']")
    stepped = desk.mdriver("--debug", input="backtrace\nquit\n")
    assert re.search(r"#0 +mm_check \(\) at mm.c", stepped.stdout), stepped.stderr


def test_the_last_line_says_that_the_checker_earns_nothing(desk):
    graded = desk.check(textbook(at_start_of("mm_check", "return 7;")))
    assert graded.out.splitlines()[-1].endswith("mm_check earns nothing yet.")
    assert "earns nothing" not in desk.check(textbook()).out


def test_a_fault_with_null_alone_does_not_cost_the_checker_too(desk):
    source = changed(at_start_of("mm_free", "assert(ptr != NULL);"))
    assert desk.grade(source, trace=ONE_TRACE).parts["checker"] == 10


def test_free_neighbours_are_no_damage_where_coalescing_is_deferred(desk):
    source = changed(("            if (!preceding_used) {", "            if (false) {"))
    graded = desk.grade(source, trace=ONE_TRACE, config="coalescing = deferred")
    assert graded.parts["checker"] == 10
