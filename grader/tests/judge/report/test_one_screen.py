"""A failing report fits on one screen, and ends with the diagnosis and one command."""
import random
import re

import pytest

from allocators.cross import SLIPS, STYLES, written_in
from allocators.mistakes import SET_FOLLOWING
from allocators.own_slips import all_own_slips
from helpers.kit import ROOT, at_start_of, at_top, changed

ONE_SLIP = (SET_FOLLOWING, "")
WARNINGS = at_top("\n".join(f"static int a_variable_that_has_a_very_long_name_and_no_use_{n};"
                            for n in range(30)))
CROWDED = {
    "one slip": [ONE_SLIP],
    "many warnings": [ONE_SLIP, WARNINGS],
    "printing": [ONE_SLIP, at_start_of("mm_malloc", 'printf("a\\nb\\nc\\nd\\n");')],
    "a checker that is wrong": [ONE_SLIP, at_start_of("mm_check", "return -1;")],
    "all at once": [ONE_SLIP, WARNINGS, at_start_of("mm_check", "*(volatile int *)8 = 0;"),
                    at_start_of("mm_free", 'puts("free"); *(volatile int *)8 = 0;'),
                    at_start_of("mm_realloc", "return ptr;")],
}


def assert_one_screen(graded):
    assert graded.verdict == "fail" and graded.fits_on_one_screen, graded.out
    *_, command, gap, last = graded.out.splitlines()
    assert re.findall(r"make (?:check|view|shrink|debug|grade) ", graded.out) == \
        re.findall(r"make \w+ ", command) != []
    assert gap == "" and last.startswith("FAIL  ")


@pytest.mark.parametrize("name", CROWDED)
def test_a_crowded_report(desk, name):
    graded = desk.check(changed(*CROWDED[name]))
    assert_one_screen(graded)
    assert f"mm.c:{graded.shown['source']['line']}" in graded.out


def test_slips_in_many_styles(desk):
    chance = random.Random(26)
    quick = [name for name in SLIPS if "hang" not in name]
    sources = [(written_in(chance.choice(list(STYLES)), *chance.sample(quick, 1)), "blockinfo")
               for _ in range(4)]
    sources += [(slip.source, "any") for slip in chance.sample(list(all_own_slips()), 4)]
    failing = [graded for source, layout in sources
               if (graded := desk.check(source, "--layout", layout)).verdict == "fail"]
    assert len(failing) >= 5
    for graded in failing:
        assert_one_screen(graded)


def test_a_file_with_many_errors(desk):
    graded = desk.check(changed(at_top("\n".join(f"unknown_type name_{n};" for n in range(50)))))
    assert graded.verdict == "rejected" and graded.fits_on_one_screen


def test_a_grading_adds_only_the_rows_of_its_score(desk):
    source = changed(ONE_SLIP)
    checked, graded = (run(source).out.splitlines()[:-1] for run in [desk.check, desk.grade])
    added = [line for line in graded if line not in checked]
    assert [line for line in graded if line and line not in added] == list(filter(None, checked))
    assert len(added) >= 5 and all(re.match(r"  \w+ +[\d.]+ / \d| {28}", line) for line in added)
    assert "Next" not in "".join(added)


def test_rows_that_pass_are_folded(desk):
    graded = desk.check(changed(ONE_SLIP))
    assert re.search(r"^  pass +mm_free +5 of 5 situations pass$", graded.out, re.M)
    for name, label in graded.labels.items():
        assert (name in graded.out) == (label != "pass")


def test_the_report_is_the_same_without_json(desk):
    """Only the JSON result needs a line for every failure."""
    for name in ["one slip", "all at once"]:
        assert desk.check(changed(*CROWDED[name])).out == desk.mdriver("--check").stdout


def test_feedback_leaves_nothing_out(desk):
    graded = desk.grade(changed(ONE_SLIP), "--feedback")
    assert all(name in graded.out for name in graded.labels) and "Next: fix this" in graded.out


@pytest.mark.parametrize("source", [changed(("void *mm_realloc(", "void *unfinished(")),
                                    (ROOT / "handout/mm.c").read_text()], ids=["pass", "fail"])
def test_the_last_line_adds_up(desk, source):
    graded = desk.check(source)
    verdicts = [one["verdict"] for one in graded.result["situations"] + graded.result["traces"]]
    last = graded.out.splitlines()[-1]
    passed, run, passed_too, run_too, *skipped = map(int, re.findall(r"\d+", last))
    assert (passed + passed_too, run + run_too) == (verdicts.count("pass"), len(verdicts))
    assert skipped == ([len(verdicts) - passed - passed_too] if graded.verdict == "pass" else [])


def test_compiling_alone_shows_every_warning(desk):
    desk.write("mm.c", changed(WARNINGS))
    assert desk.mdriver("--compile").stdout.count("warning: ") == 30


@pytest.mark.parametrize("edits", [[], [ONE_SLIP]], ids=["pass", "fail"])
def test_a_situation_that_runs_alone_shows_all_that_it_printed(desk, edits):
    printing = at_start_of("mm_malloc", 'for (int i = 0; i < 9; i++) printf("line %d\\n", i);')
    graded = desk.check(changed(printing, *edits), "--trace", "malloc-exact-fit")
    assert all(f"| line {number}\n" in graded.out for number in range(9))
