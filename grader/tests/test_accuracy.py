"""How often a report names the right line and the right function, on generated slips."""
import tempfile

import pytest

from kit import Desk, in_parallel
from slips import all_slips


def check(slip):
    with tempfile.TemporaryDirectory() as folder:
        return slip, Desk(folder).check(slip.source)


def names_the_line(slip, graded):
    return any(call["line"] in slip.fair_lines for call in graded.shown["calls"])


def names_the_function(slip, graded):
    return any(call["function"] in slip.fair_functions for call in graded.shown["calls"])


def percent(test, cases):
    return 100 * sum(test(*case) for case in cases) / len(cases)


def names_the_changed_line(slip, graded):
    return any(call["line"] == slip.line for call in graded.shown["calls"])


@pytest.mark.sweep
def test_the_line_and_the_function(capsys):
    checked = in_parallel(check, [slip for slip in all_slips() if slip.kept_aside])
    failing = [case for case in checked if case[1].verdict == "fail"]
    with_a_line = [case for case in failing if case[0].operator != "drop"]
    function = percent(names_the_function, failing)
    line = percent(names_the_line, with_a_line)
    exact = percent(names_the_changed_line, with_a_line)
    with capsys.disabled():
        print(f"\nOf {len(failing)} slips, the function is named for {function:.1f}%. Of "
              f"{len(with_a_line)}, a fair line for {line:.1f}%, and the line for {exact:.0f}%.")
    assert len(failing) >= 200
    assert function >= 98 and line >= 90
