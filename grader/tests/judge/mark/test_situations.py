"""Each function is judged on its own, and no sound allocator is failed for its style."""
import pytest

from allocators.students import (BUMP, LONGHAND, NEVER_COALESCE, NEVER_FREE, NEVER_SPLIT, TEXTBOOK,
                                 filled_in, only, textbook)
from allocators.styles import RELIES_ON_MORE
from helpers.kit import at_start_of, at_top, changed, in_the_sweep, make

FORGET_TO_SET = ("after->size_and_tags |= TAG_PRECEDING_USED;", "(void)after;")
FORGET_TO_CLEAR = ("after->size_and_tags &= ~TAG_PRECEDING_USED;", "(void)after;")


def verdicts(graded, function):
    return {one["verdict"] for one in graded.result["situations"] if one["function"] == function}


RIGHT_FILES = {"reference": None, "textbook": TEXTBOOK, "longhand": LONGHAND,
               "helpful": filled_in("helpful")}
CONFIGS = ["", "alignment = 16", "coalescing = deferred", "layout = any",
           "alignment = 16\ncoalescing = deferred"]


@pytest.mark.parametrize("name, config", [
    (name, config) if name == "reference" or config == "" else in_the_sweep(name, config)
    for name in RIGHT_FILES for config in CONFIGS])
def test_a_right_file_passes_every_situation(desk, name, config):
    situations = desk.check(RIGHT_FILES[name], config=config).result["situations"]
    assert [(one["verdict"], one["failed"], one["failure"]) for one in situations] == [
        ("pass", 0, None)] * 15
    assert all(one["cases"] > 0 for one in situations)


@pytest.mark.parametrize("style", RELIES_ON_MORE)
def test_relying_on_more_than_the_format_is_no_failure(desk, style):
    graded = desk.grade(changed(*RELIES_ON_MORE[style]))
    assert (graded.verdict, graded.failed_situations) == ("pass", [])
    assert (graded.parts["correctness"], graded.parts["checker"]) == (60, 10)


def test_a_full_pass_says_on_how_many_cases(desk):
    graded = desk.check()
    cases = [sum(one["cases"] for one in graded.result["situations"] if one["function"] == name)
             for name in ["mm_malloc", "mm_free", "mm_realloc"]]
    assert min(cases) > 2000
    assert "mm_malloc passes {} cases, mm_free {}, mm_realloc {}.".format(*cases) in graded.text


@pytest.mark.parametrize("written, other", [("mm_malloc", "mm_free"), ("mm_free", "mm_malloc")])
def test_the_functions_can_be_written_in_any_order(desk, written, other):
    graded = desk.check(only(written))
    assert (verdicts(graded, written), verdicts(graded, other)) == ({"pass"}, {"fail"})
    assert f"to do {other[3:]}-" in graded.text and f"pass {written} " in graded.text


def test_a_missing_function_is_skipped(desk):
    graded = desk.check(changed(("void *mm_realloc(", "void *other(")))
    assert (graded.verdict, verdicts(graded, "mm_realloc")) == ("pass", {"skipped"})


@pytest.mark.parametrize("edit, failed", [
    (FORGET_TO_SET, ["malloc-exact-fit", "malloc-near-fit", "malloc-grow-exact",
                     "malloc-grow-merge"]),
    (("insert_free_block(spare);", ""), ["malloc-split", "malloc-grow-split", "malloc-grow-merge"]),
    (("whole - wanted < MIN_BLOCK_SIZE", "whole == wanted"),
     ["malloc-near-fit", "malloc-grow-exact"]),
    (("    coalesce_free_block(block);\n}",
      "    if (!(after->size_and_tags & TAG_USED)) coalesce_free_block(block);\n}"),
     ["free-merge-preceding", "free-last"]),
], ids=["exact fit", "split", "small remainder", "merge"])
def test_one_mistake_costs_its_own_situations_and_is_reported_once(desk, edit, failed):
    graded = desk.check(textbook(edit))
    assert [name for name in graded.failed_situations if "realloc" not in name] == failed
    assert graded.out.count("\nFAIL  " + failed[0]) == 1 and "also fails" not in graded.text


def test_mistakes_in_two_functions_each_get_a_line(desk):
    graded = desk.check(textbook(FORGET_TO_SET, FORGET_TO_CLEAR))
    assert "FAIL malloc-exact-fit:" in graded.text and "mm_free also fails" in graded.text
    assert "mm_realloc also fails" not in graded.text


def test_a_situations_name_is_taken_like_a_traces(desk):
    source = desk.write("mine.c", textbook(FORGET_TO_CLEAR))
    assert make("check", f"MM={source}", "TRACE=malloc-split").returncode == 0
    failed = make("check", f"MM={source}", "TRACE=free-last")
    assert failed.returncode != 0 and "FAIL  free-last: mm_free(" in failed.stdout
    stopped = make("debug", f"MM={source}", "TRACE=free-last", input="call examine_heap()\n")
    assert "mm_free (ptr=" in stopped.stdout and " used" in stopped.stdout


@pytest.mark.parametrize("deed", ["for (;;) {}", "exit(0);", "*(volatile int *)8 = 0;"])
def test_a_function_that_always_dies_costs_the_others_nothing(desk, deed):
    graded = desk.check(textbook(at_top("#include <stdlib.h>"), at_start_of("mm_free", deed)))
    assert (verdicts(graded, "mm_malloc"), verdicts(graded, "mm_free")) == ({"pass"}, {"fail"})
    assert {(one["cases"] - one["failed"], round(one["credit"], 2))
            for one in graded.result["situations"] if one["function"] == "mm_free"} == {(0, 0.33)}


@pytest.mark.parametrize("source, never", [
    (TEXTBOOK, []), (NEVER_SPLIT, ["splits"]), (NEVER_COALESCE, ["merges"]),
    (NEVER_FREE, ["reuses", "splits", "merges"]), (BUMP, ["reuses", "splits", "merges"]),
], ids=["textbook", "never splits", "never merges", "never frees", "bump"])
def test_wasting_memory_is_seen_in_any_layout_and_is_no_failure(desk, source, never):
    graded = desk.check(source, "--layout", "any", config="heap_limit = 1 GiB")
    assert (graded.result["never"], graded.failed_situations) == (never, [])


@pytest.mark.sweep
def test_a_slow_mm_init_is_not_taken_for_a_hang(desk):
    source = changed(at_top("#include <unistd.h>"), at_start_of("mm_init", "usleep(80000);"))
    assert desk.check(source, "--trace", "free-last").verdict == "pass"
