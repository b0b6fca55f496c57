"""What must hold of the marking in every style. make test runs a sample, and make test-all all."""
import functools
import itertools
import random
import tempfile

import pytest

from allocators.cross import SLIPS, STYLES, written_in
from allocators.students import NEVER_SPLIT, stubbed, textbook
from helpers.kit import NO_WORKLOADS, ROOT, Desk, at_start_of, changed, in_the_sweep

FUNCTIONS = ["mm_malloc", "mm_free", "mm_realloc"]
RUBRICS = [ROOT / "grader/course.ini", *sorted((ROOT / "grader/editions").glob("*.ini"))]

# The slip is harmless there, so it has no cost to compare.
HARMLESS = {
    ("tags on used blocks", "freed block has no tag"): "the block has had its tag all along",
}

# The slip fails there too, but it does not do the same as in the other styles.
ACTS_DIFFERENTLY = {
    ("next fit", "not taken off the list"): "the rover stays on the used block, and is followed",
}

# The other function fails too, and is flagged: no heap can be built without the judge's help.
IN_DOUBT = {
    ("list tail", "not taken off the list"): "the tail stays on the used block, and is written to",
}


def sampled(names, cases, count):
    """Parameters of which make test runs `count`, chosen by a fixed seed."""
    cases = [case if isinstance(case, tuple) else (case,) for case in cases]
    chosen = random.Random(names).sample(cases, count)
    return pytest.mark.parametrize(names, [
        (pytest.param if case in chosen else in_the_sweep)(*case) for case in cases])


@functools.lru_cache(maxsize=64)
def grade(source, rubric=RUBRICS[0]):
    with tempfile.TemporaryDirectory() as folder:
        return Desk(folder).grade(source, "--config", rubric)


@functools.lru_cache(maxsize=64)
def grade_without_workloads(source):
    with tempfile.TemporaryDirectory() as folder:
        return Desk(folder).grade(source, config=NO_WORKLOADS)


def situations_of(graded, function):
    return [one for one in graded.result["situations"] if one["function"] == function]


def credit_of(graded, function):
    credits = [one["credit"] for one in situations_of(graded, function)]
    return sum(credits) / len(credits)


def marks(graded):
    """The points that do not depend on how well a style uses memory and time."""
    return graded.parts["correctness"] + graded.parts["checker"] + \
        3.2 * credit_of(graded, "mm_realloc")


@sampled("style", STYLES, 6)
def test_a_sound_style_passes_everything(style):
    graded = grade(written_in(style))
    assert {(one["verdict"], one["credit"]) for one in graded.result["situations"]} == {("pass", 1)}
    assert graded.verdict == "pass"
    assert (graded.parts["correctness"], graded.parts["checker"]) == (60, 10)
    unchecked = grade(stubbed(written_in(style), "mm_check"))
    assert (unchecked.verdict, unchecked.parts["correctness"]) == ("pass", 60)


@sampled("slip, style", [(slip, style) for slip in SLIPS for style in STYLES], 12)
def test_a_slip_costs_only_its_own_function_and_the_same_in_every_style(slip, style):
    graded = grade(written_in(style, slip))
    for function in {"mm_malloc", "mm_free"} - {SLIPS[slip].function}:
        failed = [one for one in situations_of(graded, function) if one["credit"] < 1]
        assert bool(failed) == ((style, slip) in IN_DOUBT), graded.failed_situations
        assert all(one["in_doubt"] for one in failed)
    assert graded.parts["checker"] == 10
    if (style, slip) in HARMLESS:
        assert graded.verdict == "pass"
        return
    assert credit_of(graded, SLIPS[slip].function) < 1
    if (style, slip) not in ACTS_DIFFERENTLY:
        # Within 3 of one style, so that any two styles are within 6 of each other.
        assert marks(graded) == pytest.approx(marks(grade(written_in("first fit", slip))), abs=3)


WASTEFUL = {
    "never splits": NEVER_SPLIT,
    "never searches": textbook(("= search_free_list(wanted);", "= NULL;")),
}
SLIPPED = {slip: written_in("first fit", slip) for slip in SLIPS}


def can_be_added(slip, source):
    return source.count(SLIPS[slip].edit[0]) == 1 and source != SLIPPED[slip]


def assert_no_gain(source, slip, rubric):
    without = grade(source, rubric)
    with_slip = grade(changed(SLIPS[slip].edit, source=source), rubric)
    assert with_slip.parts["correctness"] <= without.parts["correctness"] + 1
    if with_slip.verdict == "fail":
        assert with_slip.result["score"] <= without.result["score"] + 1


@sampled("file, slip", [(file, slip) for file, source in {**SLIPPED, **WASTEFUL}.items()
                        for slip in SLIPS if can_be_added(slip, source)], 10)
def test_one_more_slip_never_raises_a_score(file, slip):
    assert_no_gain({**SLIPPED, **WASTEFUL}[file], slip, RUBRICS[0])


@sampled("edition, file, slip", [(edition, file, slip) for edition in range(1, len(RUBRICS))
                                 for file, source in WASTEFUL.items()
                                 for slip in SLIPS if can_be_added(slip, source)], 3)
def test_nor_does_it_under_another_edition(edition, file, slip):
    assert_no_gain(WASTEFUL[file], slip, RUBRICS[edition])


def test_a_call_that_fails_earns_no_more_than_one_that_misses_the_policy():
    with_policy = ROOT / "grader/editions/best-fit.ini"
    assert_no_gain(WASTEFUL["never searches"], "returns the header", with_policy)


STEPS = {
    "mm_free": ["freed block not marked", "freed block has no tag", "following not told of free",
                "freed block not listed", "not merged"],
    "mm_malloc": ["following not told of use", "whole block not marked", "not taken off the list",
                  "remainder has no tag", "remainder not listed", "returns the header"],
}


def steps_left_out():
    """Each way to leave out two steps or more, with each of those steps."""
    for function, steps in STEPS.items():
        for count in range(2, len(steps) + 1):
            for left_out in itertools.combinations(steps, count):
                yield from ((function, left_out, step) for step in left_out)


@sampled("function, left_out, step", steps_left_out(), 8)
def test_one_more_right_step_never_lowers_the_credit(function, left_out, step):
    fewer = grade_without_workloads(written_in("first fit", *left_out))
    more = grade_without_workloads(
        written_in("first fit", *(other for other in left_out if other != step)))
    assert credit_of(fewer, function) <= credit_of(more, function) < 1


@sampled("function, style", [(function, style) for function in FUNCTIONS for style in STYLES], 5)
def test_a_stub_is_to_do_and_earns_nothing(function, style):
    graded = grade_without_workloads(stubbed(written_in(style), function))
    for situation in situations_of(graded, function):
        assert (situation["label"], situation["credit"]) == ("to do", 0)
        is_folded = f"to do {function} 0 of" in graded.text
        assert is_folded or f"to do {situation['name']}" in graded.text


@pytest.mark.parametrize("body", ["return NULL;", "", 'puts("to do"); return NULL;'])
def test_a_stub_realloc_takes_the_verdict_of_a_missing_one(body):
    missing = textbook(("void *mm_realloc(", "void *other("))
    stub = grade(missing + f"void *mm_realloc(void *ptr, size_t size) {{ {body} }}\n")
    for part in ["situations", "traces"]:
        assert [one["verdict"] for one in stub.result[part]] == \
            [one["verdict"] for one in grade(missing).result[part]]
    assert (stub.verdict, stub.parts["realloc"]) == ("pass", 0)


def looks_only_at(blocks, test):
    """`test` is applied only where `blocks` holds. `seen` counts the blocks before this one."""
    return [(test, f"(({blocks}) && {test})"), at_start_of("mm_check", "size_t seen = 0;"),
            ("unlisted += is_free;", "unlisted += is_free; seen++;")]


BOUNDARY_TAG = "SIZE(*boundary_tag(block)) != size"
PRECEDING_TAG = "(block->size_and_tags & TAG_PRECEDING_USED) != expected"
FAULTY_CHECKERS = {
    "fears large blocks": [("size < MIN_BLOCK_SIZE || size > (u", "size - 32 > 4200 || size > (u")],
    "fears large heaps": [at_start_of("mm_check", "if (mem_heapsize() > 65536) return -1;")],
    "fears long lists": [("unlisted += is_free;", "if ((unlisted += is_free) > 32) return -1;")],
    "skips large heaps": [at_start_of("mm_check", "if (mem_heapsize() > 65536) return 0;")],
    "reads one boundary tag": looks_only_at("unlisted == 0", BOUNDARY_TAG),
    "reads the first 100 blocks": looks_only_at("seen < 100", PRECEDING_TAG),
    "reads the second block": looks_only_at("seen == 1", PRECEDING_TAG),
}


@sampled("checker, style", [(checker, style) for checker in FAULTY_CHECKERS
                            for style in ["first fit", "several lists", "cached end"]], 7)
def test_a_checker_that_is_right_only_in_places_loses_points(checker, style):
    source = changed(*FAULTY_CHECKERS[checker], source=written_in(style))
    assert grade_without_workloads(source).parts["checker"] < 10


@pytest.mark.parametrize("seed", ["one", "two", "three"])
def test_a_checker_that_stops_just_short_of_a_long_heaps_end_loses_points(desk, seed):
    source = textbook(*looks_only_at("seen < 235", BOUNDARY_TAG))
    assert desk.grade(source, "--seed", seed, config=NO_WORKLOADS).parts["checker"] < 10
