"""How often a report names the right line and the right function, on generated slips."""
import re
import tempfile

import pytest

from allocators.own_slips import all_own_slips
from allocators.slips import SEEN_IN_CLASS, all_slips
from helpers.kit import ROOT, Desk, in_parallel


def check(slip, *words):
    with tempfile.TemporaryDirectory() as folder:
        return slip, Desk(folder).check(slip.source, *words)


def names_the_line(slip, graded):
    places = graded.shown["calls"] + graded.shown["origins"]
    return any(place["line"] in slip.fair_lines for place in places)


def names_the_function(slip, graded):
    places = graded.shown["calls"] + graded.shown["origins"]
    return any(place["function"] in slip.fair_functions for place in places)


def percent(test, cases):
    return 100 * sum(test(*case) for case in cases) / len(cases)


def quotes_the_changed_line(slip, graded):
    quoted = re.findall(r"^    (?:called from )?mm\.c:(\d+)(?:, in \w+)?:(?!\d)", graded.out, re.M)
    return str(slip.line) in quoted[:3]


@pytest.mark.sweep
def test_the_line_and_the_function(capsys):
    checked = in_parallel(check, [slip for slip in all_slips() if slip.kept_aside])
    failing = [case for case in checked if case[1].verdict == "fail"]
    with_a_line = [case for case in failing if case[0].has_a_line]
    function = percent(names_the_function, failing)
    line = percent(names_the_line, with_a_line)
    exact = percent(quotes_the_changed_line, with_a_line)
    with capsys.disabled():
        print(f"\nOf {len(failing)} slips, the function is named for {function:.1f}%. Of "
              f"{len(with_a_line)}, a fair line for {line:.1f}%, and the line for {exact:.1f}%.")
    assert len(failing) >= 200
    assert [graded.out for _, graded in failing if not graded.fits_on_one_screen] == []
    assert function >= 98 and line >= 90 and exact >= 85


def names_the_line_or_the_missing_write(slip, graded):
    """A write goes missing if it is dropped, sent elsewhere, or its test is flipped."""
    loses_a_write = slip.operator in ("drop", "shift", "neighbour", "flip")
    names_it = loses_a_write and graded.shown["store_missing"] and names_the_function(slip, graded)
    return names_it or names_the_line(slip, graded)


def is_plain(slip):
    """It has no rover and no quirk, and is none of the harder kinds that were seen in class."""
    return slip.operator not in SEEN_IN_CLASS and slip.allocator in (
        "explicit", "implicit", "offsets", "segregated")


def keeps_over_a_third(slip, graded):
    """Of the correctness points of other-kits.ini, of which each function has 40%."""
    credits = [[one["credit"] for one in graded.result["situations"] if one["function"] == function]
               for function in ["mm_malloc", "mm_free"]]
    return sum(0.4 * sum(some) / len(some) for some in credits) >= 0.35


@pytest.mark.sweep
def test_slips_in_own_layouts(capsys):
    words = ["--config", ROOT / "grader/editions/other-kits.ini", "--layout", "any"]
    checked = in_parallel(lambda slip: check(slip, *words),
                          [slip for slip in all_own_slips() if slip.kept_aside])
    assert "error" not in {graded.verdict for _, graded in checked}
    failing = [case for case in checked if case[1].verdict == "fail"]
    function = percent(names_the_function, failing)
    with_a_line = [case for case in failing if case[0].has_a_line]
    exact = percent(quotes_the_changed_line, with_a_line)
    plain = [case for case in failing if is_plain(case[0])]
    line = percent(names_the_line_or_the_missing_write, plain)
    kept = percent(keeps_over_a_third, plain)
    with capsys.disabled():
        print(f"\nOf {len(failing)} slips in own layouts, the function is named for {function:.1f}%"
              f". Of {len(with_a_line)}, the line is quoted for {exact:.1f}%. Of {len(plain)} plain"
              f" ones, the line or the write is named for {line:.1f}%, and {kept:.1f}% keep 35% of"
              " the points.")
    assert len(plain) >= 100
    assert max(len(graded.out.splitlines()) for _, graded in failing) <= 40
    assert line >= 80
    # Floors. figures.md has the targets, which are not met.
    assert function >= 88 and kept >= 86 and exact >= 65
