"""Files that work at home, for what their own course's driver and Makefile gave them."""
import re

import pytest

from allocators.own_slips import OWN_ALLOCATORS
from helpers.kit import ROOT, at_start_of, at_top, changed

SEGREGATED = OWN_ALLOCATORS["segregated"]
ONE_HEAD_SHORT = changed(("bins, 0, BINS *", "bins, 0, (BINS - 1) *"), source=SEGREGATED)
OTHER_KITS = ("--config", ROOT / "grader/editions/other-kits.ini", "--layout", "any")


def test_the_editions_for_other_kits_give_zeros_and_say_who_counts_on_them(desk):
    assert desk.check(ONE_HEAD_SHORT, "--layout", "any").verdict == "fail"
    graded = desk.grade(ONE_HEAD_SHORT, *OTHER_KITS)
    assert graded.verdict == "pass" and graded.parts["speed"] > 0
    assert re.search(r"With junk there, it goes wrong at mm.c:\d+, in mm_init", graded.text)
    assert "junk" not in desk.check(SEGREGATED, *OTHER_KITS).text
    assert "fresh_memory = zeros" in (ROOT / "grader/editions/classic.ini").read_text()


def test_with_zeros_a_write_past_the_break_still_shows_unless_the_heap_grows_over_it(desk):
    probe = """if (size == 77) {
        size_t *end = (size_t *)((char *)mem_heap_hi() + 1);
        end[0] = %s;
        %s
    }"""
    config, trace = "fresh_memory = zeros\nlayout = any", "a 0 100\na 1 77\n"
    grown = "mem_sbrk(96); assert(end[0] == 5 && end[1] == 0 && end[11] == 0); return end;"
    assert desk.check(changed(at_start_of("mm_malloc", probe % (5, grown))),
                      config=config, trace=trace).verdict == "pass"
    assert desk.check(changed(at_start_of("mm_malloc", probe % (0, ""))),
                      config=config, trace=trace).failure["kind"] == "bad-access"


def test_all_of_the_classic_memlib_links(desk):
    source = changed(at_top("void give_up(void) { mem_deinit(); }"),
                     at_start_of("mm_init", "mem_init(); mem_reset_brk();"))
    graded = desk.check(source)
    assert graded.verdict == "pass" and graded.result["compiler_output"] == ""


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("edit, key", [
    (at_top('#include "list.h"'), "course_files"),
    (at_start_of("mm_init", "void list_init(void); list_init();"), "course_files"),
    (at_start_of("mm_init", "int is_sound(void); assert(is_sound());"), "defines = NDEBUG"),
    (at_start_of("mm_init", "if (CHUNK < 0) return -1;"), "defines"),
    (at_top("#ifndef LAB\n#error Build it with our Makefile\n#endif"), "defines")])
def test_a_rejection_names_the_key_that_may_mend_it(desk, compiler, edit, key):
    graded = desk.check(changed(edit), env={"CC": compiler})
    assert graded.verdict == "rejected" and key in graded.text
