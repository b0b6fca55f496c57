"""The shipped rubrics put submissions in the right order, and by the formula in scoring.md."""
import tempfile

import pytest

from allocators.ladder import RUNGS, out_of_order
from helpers.formula import parts_by_the_formula
from helpers.kit import ROOT, Desk


@pytest.fixture(scope="module")
def ladder():
    with tempfile.TemporaryDirectory() as folder:
        return {name: rung.grade(Desk(folder)) for name, rung in RUNGS.items()}


def test_the_scores_follow_the_formula_and_come_in_order(ladder):
    """The order is tested on stored speeds, so that noise cannot change it."""
    scores = {}
    for name, rung in RUNGS.items():
        result = ladder[name].result
        assert ladder[name].parts == parts_by_the_formula(rung.config, result), name
        scores[name] = sum(parts_by_the_formula(rung.config, result, rung.speeds).values())
    assert out_of_order(scores) == []


def test_the_example_in_the_manual_is_true(desk):
    graded = RUNGS["slip in exact fit"].grade(desk)
    manual = (ROOT / "grader/docs/scoring.md").read_text()
    example = manual[manual.index("## An example"):manual.index("## Correctness")]
    assert [round(one["credit"], 2) for one in graded.result["situations"][:6]] == [
        0.44, 0.44, 1, 0.33, 1, 1]
    for name, points in [*graded.parts.items(), ("Score", graded.result["score"])]:
        row = next(line for line in example.splitlines() if line.startswith(f"| {name} "))
        assert row.endswith(f"| {points:g} |")
