"""Late work, and what staff decide about single students."""
from datetime import timedelta

import pytest

from helpers.classroom import GOOD, LEAKY, grade_class, refusal, returned, with_gradebook
from mmlab.errors import Problem
from mmlab.grade.adjustments import decisions_in, open_sheet, require_known
from mmlab.grade.deadlines import deadline_of
from mmlab.grade.late import parse_policy
from mmlab.grade.record import Listing
from mmlab.lms.downloads import Student
from mmlab.lms.times import read_deadline, read_time, shown

pytestmark = pytest.mark.usefixtures("remembering_judge")

DUE = "DUE=2027-03-14 23:59"
ATTEMPTS = {"Lab_ida_attempt_2027-03-14-21-00-00_mm.c": LEAKY,
            "Lab_ida_attempt_2027-03-16-10-00-00_mm.c": GOOD,
            "Lab_max_attempt_2027-03-14-21-00-00_mm.c": GOOD,
            "Lab_max_attempt_2027-03-19-10-00-00_mm.c": LEAKY,
            "Lab_jo_attempt_2027-03-15-00-01-00_mm.c": GOOD}


def columns(rows, *titles):
    return {student: tuple(row[title] for title in titles) for student, row in rows.items()}


def test_without_a_policy_the_latest_counts_and_staff_see_both(desk):
    rows = grade_class(desk, ATTEMPTS, DUE)[0]
    assert columns(rows, "late_by", "final") == {
        "ida": ("1 day 10 hours", "40"), "jo": ("1 minute", "40"), "max": ("4 days 10 hours", "20")}
    assert "attempt of 2027-03-14 21:00 is on time and scores 40" in rows["max"]["note"]


def test_with_a_policy_the_best_after_its_penalty_counts(desk):
    rows = grade_class(desk, ATTEMPTS, DUE, "LATE=10% a day, grace 15 minutes")[0]
    assert columns(rows, "score", "penalty", "final") == {
        "ida": ("40", "8", "32"), "jo": ("40", "0", "40"), "max": ("40", "0", "40")}
    assert (desk.folder / "out/students/max/mm.c").read_bytes() == GOOD

    decided = 'student,extension,points,comment\nida,1 day,-1.5,"=style, <b>"\n'
    desk.write("out/adjustments.csv", decided)
    rows, printed = grade_class(desk, ATTEMPTS)
    assert columns(rows, "penalty", "adjustment", "final")["ida"] == ("4", "-1.5", "34.5")
    assert "ida went from 32 to 34.5: the late penalty changed, and the adjustment" in printed
    assert "Graded 0 files" in printed and "LATE='10% a day" in printed
    assert returned(desk)["ida.txt"].startswith(
        "File graded: mm.c\nScore: 40\nHanded in late by 10 hours: -4\n"
        "From the course staff: -1.5\nComment: =style, <b>\nFinal grade: 34.5/40\n")
    assert (desk.folder / "out/adjustments.csv").read_text() == decided


def test_late_with_no_time_has_no_grade_until_staff_say_when(desk):
    tree = {"ida_LATE_41_701_mm.c": GOOD, "max_LATE_42_702_mm.c": GOOD, "jo_43_703_mm.c": GOOD}
    rows = grade_class(desk, tree, DUE, "LATE=10% a day")[0]
    assert [row["final"] for row in rows.values()] == ["", "", "40"]
    desk.write("out/adjustments.csv",
               "student,submitted,extension\n41,3/17/2027 8:00,\n42,,forgiven\n")
    assert [row["final"] for row in grade_class(desk, tree)[0].values()] == ["28", "40", "40"]


def test_a_download_without_times_says_that_the_policy_cannot_be_applied(desk):
    assert "DUE and LATE cannot be applied" in grade_class(
        desk, {"a/mm.c": GOOD, "b/mm.c": GOOD}, DUE, "LATE=10% a day")[1]


def test_moodles_worksheet_says_how_late_and_what_is_a_draft(desk):
    export = ("Identifier,Status,Grade,Last modified (submission)\n"
              "Participant 1,Submitted for grading - 3 days 2 hours late,,18.3.2027 02:00\n"
              "Participant 2,Draft (not submitted),,-\n"
              'Participant 3,Submitted,,"Monday, 15 March 2027, 9:00 PM"\n'
              "Participant 4,Submitted for grading - 3 days late,,-\n")
    tree = {f"Participant_{key}_assignsubmission_file/mm.c": GOOD for key in [1, 2, 3, 4]}
    lines, rows, _ = with_gradebook(desk, tree, export, DUE, "LATE=10% a day, cap 30%")
    assert [line[2] for line in lines] == ["28", "40", "36", ""]
    assert rows["1"]["late_by"] == "3 days 2 hours" and "Draft" in rows["2"]["note"]


def test_bad_decisions_are_refused_before_any_grading(desk):
    desk.write("out/adjustments.csv", "student,points\nida,1\nidda,-2\n")
    assert "row 3: 'idda' is no student" in refusal(desk, ATTEMPTS)
    desk.write("out/adjustments.csv", "")
    assert "LATE needs DUE" in refusal(desk, ATTEMPTS, "LATE=10% a day")
    assert "must be like" in refusal(desk, ATTEMPTS, DUE, "LATE=harsh")
    assert not list(desk.folder.glob("out/students/*/result.json"))


def terms(desk, raw):
    decisions = decisions_in(open_sheet(desk.write("adjustments.csv", raw)))
    require_known(decisions, [Student("007")])
    return decisions


@pytest.mark.parametrize("raw", [
    "student,extension,points,comment\n007,2027-03-04,-2.5,naïve\n".encode(),
    "\ufeffStudent,Extension,Points,Comment,,\r\n7,3/4/2027,\u22122.5,naïve,,\r\n,,,,,\r\n"
    .encode(),
    "student;extension;points;comment\n'007;04.03.2027 23:59;-2,5;naïve".encode(),
    "student\tpoints\textension\tcomment\n7.0\t-3\t4/3/27\t\n7\t+0.5\t\tnaïve".encode(),
    'Lab 5, spring\n\nstudent,points,extension,comment\n7, -2.5, Mar 4, "naïve" \n'.encode(),
    "7,-2.5E+00,Mar 4,naïve\nstudent,points,extension,comment\n".encode(),
    b"student,name,extension,points,comment\n7,Zo\xeb,Mar 4,-2.5,na\xc3\xafve",
], ids=["by hand", "Excel", "German Excel", "two rows with tabs", "a title on top",
        "sorted with its titles", "a name that nothing reads"])
def test_the_file_is_read_as_spreadsheets_save_it(desk, raw):
    found = terms(desk, raw)
    assert (sum(row.points for row in found), found[-1].cells["comment"]) == (-2.5, "naïve")
    deadline = deadline_of(found, Listing(), read_deadline("2027-03-03"))
    assert deadline.known() == read_deadline("2027-03-04")


@pytest.mark.parametrize("raw, words", [
    ("student,pionts\n7,1", "If that is 'points'"), ("student,points\n7,two", "must be a number"),
    ("student,name,extension\n7,2 days", "under 'name'"),
    ("student,comment\n7,a, b", "under no title"), ("id,points\n7,1", "with 'student'"),
    ('student,comment,points\n7,"good,1\n7,,2\n', "row 2: .* Quotes go around"),
    ("student,comment\n\n7,gęślą".encode("cp1250"), "row 3: .* Save it as CSV UTF-8"),
    ("student,points\n7,1".encode("utf-16"), "Save it as CSV UTF-8"),
])
def test_what_cannot_be_read_is_named(desk, raw, words):
    with pytest.raises(Problem, match=words):
        terms(desk, raw)


def test_commas_in_a_comment_do_not_decide_the_separator(desk):
    assert terms(desk, "student;points;comment\n7;-1;a, b, c, d, e, f\n")[0].points == -1


@pytest.mark.parametrize("text", [
    "10% a day, grace 15 minutes cap 50%", "10% a day cap 50%", "10% a day, cap 50%, cap 20%",
    "10% a day, no grace after 2 days", "10% a day, grace 1 hour, grace 2 hours", "10,5% a day",
    "10% a day, grace 1m", "10% a day, grace 2 days except weekends", "10% a day,"])
def test_a_policy_is_read_whole_or_refused(text):
    with pytest.raises(Problem, match="must be like"):
        parse_policy(text)


@pytest.mark.parametrize("typed, until", [
    ("2 days", "03-16 23:59"), ("1 day, 12 hours", "03-16 11:59"), ("1,5 days", "03-16 11:59"),
    ("+1w and 2d", "03-23 23:59"), ("17-Mar", "03-17 23:59"), ("Mar 17 at 5", None), ("1m", None),
    ("1,000 minutes", None), ("20000 minutes", None), ("2 days and", None), ("Mar 7", None),
    ("2 business days", None), ("-2 days", None), ("2026-03-17", None)])
def test_an_extension_is_read_whole_or_is_doubt(desk, typed, until):
    rows = terms(desk, f'student,extension\n7,"{typed}"')
    deadline = deadline_of(rows, Listing(), read_deadline("2027-03-14")).known()
    assert (deadline and shown(deadline)) == (until and f"2027-{until}")


def test_an_hour_is_never_read_as_a_year(desk):
    desk.write("out/adjustments.csv",
               "student,submitted,extension\n41,Mar 17 at 9,\n42,Mar 16 at 9am,Mar 17 at 5\n")
    rows = grade_class(desk, {"ida_LATE_41_701_mm.c": GOOD, "max_LATE_42_702_mm.c": GOOD},
                       f"{DUE} America/New_York", "LATE=10% a day")[0]
    assert all(row["final"] == "" and "'Mar 17 at" in row["note"] for row in rows.values())


@pytest.mark.parametrize("hours, penalty", [(1, 0), (1.01, 8), (25, 8), (25.01, 16), (999, 24)])
def test_each_day_that_is_begun_after_the_grace_costs(hours, penalty):
    policy = parse_policy("10% per day, grace 1 hour, up to 30%")
    due = read_deadline("2027-06-01")
    assert policy.penalty(80, due + timedelta(hours=hours), due) == penalty


@pytest.mark.parametrize("score, days, penalty", [(80, 1, 5), (40, 2, 10), (80, 9, 20), (7, 2, 7)])
def test_a_day_can_cost_fixed_points(score, days, penalty):
    due = read_deadline("2027-06-01")
    policy = parse_policy("5 points a day, cap 20 points")
    assert policy.penalty(score, due + timedelta(days=days), due) == penalty


@pytest.mark.parametrize("typed, meant", [
    ("2027-04-13 9:30", "04-13 09:30"), ("2027-04-13 11:59 PM", "04-13 23:59"),
    ("Apr 13 at 9:30am", "04-13 09:30"), ("April 13th, 2027 12:05 a.m.", "04-13 00:05"),
    ("Apr 13 by 9pm", "04-13 21:00"), ("4/13/27 12:00 PM", "04-13 12:00"),
    ("13.04.2027 21:30", "04-13 21:30"), ("Dienstag, 13. April 2027, 21:30", "04-13 21:30"),
    ("mardi 13 avril 2027, 21h30", "04-13 21:30"), ("2027-04-13T09:30:00", "04-13 09:30"),
    ("14.04.", "04-14 23:59"), ("4/11 noon", "04-11 12:00"),
    ("9:30", None), ("soon", None), ("Apr 31", None), ("Apr 13 25:00", None), ("48", None),
    ("before Apr 13", None), ("Apr 13 9:30 EST", None), ("9/10/2027", None),
    ("11:59 PM on April 13", "04-13 23:59"), ("Tue Apr 13 09:30:00 2027", "04-13 09:30"),
    ("13-Apr-27", "04-13 23:59"), ("martes, 13 de abril de 2027, 21:30", "04-13 21:30"),
    ("terça-feira, 13 abr. 2027 às 21:30", "04-13 21:30"), ("the 13th of April", "04-13 23:59"),
    ("13. April 2027 um 21:30 Uhr", "04-13 21:30"), ("Apr 13 9.30 pm", "04-13 21:30"),
    ("Apr 13 at 5", None), ("Apr 13 27", None), ("Apr 13, 10", None), ("Apr 13 2026", None),
    ("4/13/05", None), ("Friday, Apr 13", None), ("Apr 13 or 14", None), ("Apr 13-14", None),
    ("Apr 13 13:00 am", None), ("Apr 13 9:30 10:30", None), ("Apr 13 midnight", None),
    ("at Apr 13", None), ("Apr 13 930", None), ("Monday Tuesday Apr 13", None), ("46490", None),
    ("Apr 2027", None), ("Apr 13 9:30 Mars/Olympus", None),
])
def test_a_time_is_read_as_people_type_it_or_not_at_all(typed, meant):
    time = read_time(typed, near=read_deadline("2027-04-12"))
    assert (time and shown(time)) == (meant and f"2027-{meant}")


def test_a_time_may_name_another_zone():
    assert read_time("2027-04-13 9:30 Asia/Tokyo") == read_time("2027-04-13T00:30Z") is not None


def test_the_page_sorts_and_says_what_to_teach_again(desk, browser):
    grade_class(desk, ATTEMPTS, DUE)
    browser.visit(desk.folder / "out/summary.html")
    assert "Has not written mm_free 1 max" in browser.texts("tr")
    late_by = browser.all("#everyone th")[4]
    for order in [["jo", "ida", "max"], ["max", "ida", "jo"]]:
        late_by.click()
        assert browser.texts("#everyone a") == order
    browser.one("#everyone a").click()
    assert "Final grade: 20/40" in browser.one("body").text
