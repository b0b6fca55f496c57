"""The generated slips: what they are made from is sound, and each kind is on both sides."""
import pytest

from allocators.own_slips import OWN_ALLOCATORS, QUIRKED, all_own_slips, base_of
from allocators.slips import ALLOCATORS, SEEN_IN_CLASS, WITH_A_ROVER, all_slips
from helpers.kit import ROOT

OTHER_KITS = ["--config", ROOT / "grader/editions/other-kits.ini", "--layout", "any"]


@pytest.fixture(scope="module")
def slips():
    return [*all_slips(), *all_own_slips()]


def test_the_given_layout_passes_with_a_rover(desk):
    assert desk.check(ALLOCATORS["wandering"]).verdict == "pass"
    assert desk.check(WITH_A_ROVER).verdict == "pass"


@pytest.mark.parametrize("name", ["nextfit", "roving", *QUIRKED])
def test_an_own_format_passes(desk, name):
    assert desk.check({**OWN_ALLOCATORS, **QUIRKED}[name], *OTHER_KITS).verdict == "pass"


@pytest.mark.parametrize("kind", SEEN_IN_CLASS)
def test_a_kind_has_slips_to_tune_on_and_to_keep_aside_in_both_layouts(slips, kind):
    assert len({(type(slip), slip.kept_aside) for slip in slips if slip.operator == kind}) == 4


def test_some_allocators_are_kept_aside_whole(slips):
    assert {slip.kept_aside for slip in slips
            if base_of(slip.allocator) in ("wandering", "roving")} == {True}


def test_a_quirk_does_not_give_away_a_slip_that_is_kept_aside(slips):
    sides = {}
    for slip in slips:
        if slip.correct.splitlines().count(slip.original) == 1:
            edit = base_of(slip.allocator), slip.original, slip.text, slip.added
            sides.setdefault(edit, set()).add(slip.kept_aside)
    assert [edit for edit, found in sides.items() if len(found) > 1] == []


def test_only_a_lost_or_idle_statement_has_no_line(slips):
    assert {slip.operator for slip in slips if not slip.has_a_line} == {"drop", "idle", "rover"}
    assert not {slip.operator for slip in slips if slip.has_a_line} & {"drop", "idle"}


def test_a_condition_is_fair_with_all_its_lines_and_what_it_guards(slips):
    later_lines = [slip for slip in slips if slip.lines[slip.line - 2].endswith("&&")]
    no_braces = [slip for slip in slips if slip.text.endswith(")")]
    assert later_lines and all(slip.line - 1 in slip.fair_lines for slip in later_lines)
    assert no_braces and all(slip.line + 1 in slip.fair_lines for slip in no_braces)
