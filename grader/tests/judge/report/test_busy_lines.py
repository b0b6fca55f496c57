"""Where the time goes, and advice that fits the file."""
import pytest

from allocators.own_slips import OWN_ALLOCATORS
from allocators.students import TEXTBOOK, textbook
from allocators.styles import BEST_FIT
from helpers.kit import COMPILERS, at_start_of, line_of

LOOP = "for (volatile int i = 0; i < 212; i++) {}"
SLOW = textbook(at_start_of("mm_malloc", LOOP))


def counts(graded):
    return {one["line"]: one["count"] for one in graded.result["line_counts"]}


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_busiest_loop_is_named_with_its_turns_for_each_call(desk, compiler):
    trace = "".join(f"a {slot} 24\n" for slot in range(10)) + "f 3\nf 5\n"
    graded = desk.check(SLOW, trace=trace, env={"CC": compiler})
    line = line_of(SLOW, LOOP)
    assert graded.text.count(" times for each ") == 3
    assert (f"The busiest lines: mm.c:{line}, in mm_malloc: this loop goes round 212 times for "
            "each mm_malloc.") in graded.text
    assert counts(graded)[line] == 10 * 213
    assert counts(graded)[line_of(SLOW, "&= ~TAG_USED")] == 2
    assert f"12 requests ran {sum(counts(graded).values())} lines" in graded.text


def test_counts_repeat_exactly_even_if_only_the_start_is_counted(desk):
    runs = [desk.check(OWN_ALLOCATORS["implicit"], "--layout", "any", "--trace", "graph")
            for _ in range(2)]
    assert "Where the time goes: the first " in runs[0].text
    assert runs[0].out == runs[1].out and counts(runs[0]) == counts(runs[1])


def test_a_file_that_loses_speed_points_is_sent_to_the_counts(desk):
    graded = desk.grade(textbook(at_start_of("mm_malloc", LOOP.replace("212", "5000"))),
                        config="scored_traces = workloads/07-random.recipe\n")
    assert "Next: see where the time goes: make check TRACE=random" in graded.text
    assert counts(graded) == {}


def test_only_a_search_that_passes_over_tighter_blocks_is_told_to_take_them(desk):
    advice = "Taking a block that fits tightly"
    assert advice in desk.check(TEXTBOOK, "--trace", "random").text
    best_fit = desk.check(textbook(*BEST_FIT), "--trace", "random").text
    assert advice not in best_fit and "Your search already takes a tight block here." in best_fit
