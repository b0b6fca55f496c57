"""The keys of course.ini, their defaults, and the editions. unit/test_config.c tests the parser."""
import pytest

from helpers.classroom import GOOD, refusal
from helpers.kit import ROOT, changed, make
from mmlab.config import settings_in
from mmlab.kit import Course
from mmlab.ship.handout import handout_tree
from mmlab.ship.variants import varied_reference

EDITIONS = ROOT / "grader/editions"
SLIP = changed(("following_block(block)->size_and_tags |= TAG_PRECEDING_USED;", ""))


def test_a_config_of_one_line_grades_as_no_config_does(desk):
    assert desk.grade(SLIP, config="alignment = 8").parts == desk.grade(SLIP).parts
    empty = desk.mdriver("--rubric", "--config", desk.write("empty.ini", ""))
    assert empty.stdout == desk.mdriver("--rubric").stdout and "| 60 |" in empty.stdout


@pytest.mark.parametrize("edition", sorted(EDITIONS.iterdir()), ids=lambda path: path.stem)
def test_an_edition_lists_only_what_differs(edition):
    defaults = settings_in((ROOT / "grader/course.ini").read_bytes())
    assert settings_in(edition.read_bytes()).items() & defaults.items() == set()


def test_the_defaults_must_be_whole(desk, clone):
    path = clone / "grader/course.ini"
    path.write_text(path.read_text().replace("calloc_points = 5", ""))
    desk.command = [clone / ".build/mdriver"]
    assert "lacks the key calloc_points" in desk.check().result["failure"]["message"]


def test_a_retired_key_gets_a_notice_and_changes_nothing(desk):
    done = desk.mdriver("--rubric", "--config", desk.write("old.ini", "Speed_Floor = on"))
    assert done.stdout == desk.mdriver("--rubric").stdout and "always off" in done.stderr


def test_the_edition_with_a_policy_needs_no_second_config(desk):
    course = Course(EDITIONS / "best-fit.ini")
    graded = desk.grade(varied_reference(course.describe()), "--config", course.config)
    assert (graded.result["score"], graded.err) == (100, "")


def test_a_policy_without_scales_is_not_taken_silently(desk):
    assert "no scales yet" in desk.grade(config="fit = first", trace="a 0 8").err
    config = desk.write("policy.ini", "fit = best")
    assert "Run make handout" in refusal(desk, {"a/mm.c": GOOD}, f"CONFIG={config}")


def test_designs_are_compared_under_a_config_with_a_policy(desk):
    desk.write("few.trace", "a 0 24\na 1 400\nf 0\n")
    config = (EDITIONS / "best-fit.ini").read_text() + "checked_traces =\nscored_traces = few.trace"
    done = make("compare", f"CONFIG={desk.write('c.ini', config)}", f"OUT={desk.folder}")
    assert done.returncode == 0, done.stderr
    assert "worst fit" in (desk.folder / "compare.html").read_text()


def test_a_shipped_config_has_every_key_and_no_comment_of_the_staffs(desk):
    desk.write("common/extra.trace", "a 0 8\n")
    course = Course(desk.write("lab/c.ini", "# Ask Jo about the curve\nalignment = 16 ; or not?\n"
                                            "checked_traces = short ../common/extra.trace\n"))
    tree = handout_tree(course, course.describe())
    shipped = settings_in(tree["grader/course.ini"])
    assert b"curve" not in tree["grader/course.ini"] and b"not?" not in tree["grader/course.ini"]
    assert shipped.keys() == settings_in((ROOT / "grader/course.ini").read_bytes()).keys()
    assert (shipped["alignment"], shipped["correctness_points"]) == ("16", "60")
    assert "grader/" + shipped["checked_traces"].split()[1] in tree


def test_a_checkpoint_has_a_mean_utilization(desk):
    result = desk.grade(None, "--config", EDITIONS / "checkpoint.ini").result
    scored = [trace["utilization"] for trace in result["traces"] if trace["scored"]]
    assert result["utilization"] == pytest.approx(sum(scored) / len(scored)) and scored[0] > 0
