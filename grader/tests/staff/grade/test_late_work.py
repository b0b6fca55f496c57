"""A final grade is right or it is withheld: times, deadlines and zones. All names are invented."""
import re

import pytest

from helpers.classroom import GOOD, LEAKY, canvas_export, grade_class, refusal, with_gradebook
from helpers.kit import ROOT

pytestmark = pytest.mark.usefixtures("remembering_judge")

POLICY = ["DUE=2027-05-10 23:59", "LATE=10% a day"]
IDA = {"Ida Ash_41_assignsubmission_file/mm.c": GOOD}


def worksheet(status, modified, due="-"):
    return ("Identifier,Full name,Status,Due date,Grade,Maximum grade,Last modified (submission)\n"
            f'Participant 41,Ida Ash,"{status}","{due}",,40.00,"{modified}"\n'
            "Participant 42,Max Birch,Submitted,-,,40.00,2027-05-09 10:00\n")


def moodle_row(desk, export, *variables):
    tree = {**IDA, "Max Birch_42_assignsubmission_file/mm.c": LEAKY}
    return with_gradebook(desk, tree, export, *variables)[1]["41"]


def blackboard(when):
    return {f"Lab_ida_attempt_{when}-00_mm.c": GOOD}


def gradescope(when):
    metadata = f"submission_1:\n  :created_at: {when}\n  :submitters: [{{':sid': ida}}]\n"
    return {"submission_metadata.yml": metadata.encode(), "submission_1/mm.c": GOOD}


def finals(desk, tree, *variables):
    return [row["final"] for row in grade_class(desk, tree, *variables)[0].values()]


@pytest.mark.parametrize("status, due, final", [
    ("Submitted - Extension granted until: Friday, 14 May 2027, 11:59 PM", "-", "40"),
    ("Submitted - Extension granted until: Wednesday, 12 May 2027, 11:59 PM", "-", "36"),
    ("Submitted", "Friday, 14 May 2027, 11:59 PM", "40"),
    ("Submitted - Extension granted until: 14 Toukokuu 2027", "-", ""),
    ("Submitted - 2 days 8 hours late", "-", "28"),
])
def test_moodles_own_deadline_for_a_student_counts(desk, status, due, final):
    export = worksheet(status, "Thursday, 13 May 2027, 8:00 AM", due)
    assert moodle_row(desk, export, *POLICY)["final"] == final


def test_due_holds_where_moodle_still_has_an_earlier_deadline(desk):
    row = moodle_row(desk, worksheet("Submitted - 9 hours late", "2027-05-09 09:00"), *POLICY)
    assert (row["late"], row["final"]) == ("", "40")


def test_two_extensions_that_disagree_are_doubt_until_staff_give_the_deadline(desk):
    export = worksheet("Submitted - Extension granted until: 14 May 2027", "2027-05-13 08:00")
    desk.write("out/adjustments.csv", "student,extension\n41,1 day\n")
    row = moodle_row(desk, export, *POLICY)
    assert row["final"] == "" and "under 'deadline'" in row["note"]
    desk.write("out/adjustments.csv", "student,extension,deadline\n41,1 day,May 12\n")
    assert moodle_row(desk, export)["final"] == "36"


def test_a_german_worksheet_has_times_and_groups(desk):
    export = ("ID,Vollständiger Name,Status,Gruppe,Bewerter/in,Bewertung,Bestwertung,"
              "Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback als Kommentar\n"
              + "".join(f'Teilnehmer/in{key},{name},Abgegeben - 1 Tag zu spät,Blau,Jo Elm,,"40,00",'
                        '"Mittwoch, 12. Mai 2027, 07:15",-,\n'
                        for key, name in [(41, "Ida Ash"), (42, "Max Birch")]))
    lines = with_gradebook(desk, {"Blau_7_assignsubmission_file/mm.c": GOOD}, export, *POLICY)[0]
    assert [line[5] for line in lines] == ["32", "32"]


@pytest.mark.parametrize("zone", ["-07:00", "America/Los_Angeles", "+09:00"])
def test_a_time_with_no_zone_is_in_the_courses(desk, zone):
    rows, printed = grade_class(desk, blackboard("2027-05-10-23-30"), f"{POLICY[0]} {zone}",
                                POLICY[1])
    assert rows["ida"]["final"] == "40" and f"Times are in {zone}." in printed
    assert f"Times are in {zone}." in grade_class(desk, blackboard("2027-05-10-23-30"))[1]


def test_offsets_that_are_not_the_machines_need_a_zone(desk):
    tree = gradescope("2027-05-10 22:00:00 -07:00")
    assert "Say which zone DUE is in" in refusal(desk, tree, *POLICY, "TZ=UTC")
    assert finals(desk, tree, f"{POLICY[0]} America/Los_Angeles", POLICY[1], "TZ=UTC") == ["40"]
    assert "knows no time zone" in refusal(desk, tree, f"{POLICY[0]} America/Los_Angles")


def test_days_follow_the_wall_clock_when_it_changes(desk):
    tree = gradescope("2027-10-31 23:30:00 +01:00")  # 24 hours 31 minutes after the deadline
    assert finals(desk, tree, "DUE=2027-10-30 23:59 Europe/Berlin", POLICY[1]) == ["36"]
    desk.write("out/adjustments.csv", "student,extension\nida,1 day\n")
    assert finals(desk, tree) == ["40"]


def test_a_typed_time_stays_with_its_attempt(desk):
    desk.write("out/adjustments.csv", "student,submitted\n41,May 11 at 9:30am\n")
    assert finals(desk, {"ida_LATE_41_701_mm.c": LEAKY}, *POLICY) == ["18"]
    second = {"ida_LATE_41_702_mm.c": GOOD}
    row = grade_class(desk, second)[0]["41"]
    assert row["final"] == "" and "702 under 'attempt'" in row["note"]
    desk.write("out/adjustments.csv", "student,submitted,attempt\n41,May 11 at 9:30am,\n"
                                      "41,5/12/2027 9:30 AM,702\n")
    assert finals(desk, second) == ["32"]


@pytest.mark.parametrize("typed", ["48", "12.05", "2", "soon"])
def test_an_extension_that_is_not_clear_is_doubt(desk, typed):
    desk.write("out/adjustments.csv", f"student,extension,my notes\nida,{typed},asked by email\n")
    row = grade_class(desk, blackboard("2027-05-13-10-00"), *POLICY)[0]["ida"]
    assert row["final"] == "" and f"'{typed}' under 'extension'" in row["note"]


def test_the_guides_rows_fit_the_file_that_the_kit_writes(desk):
    tree = {"ida_1005_701_mm.c": GOOD, "max_LATE_1007_702_mm.c": GOOD}
    assert finals(desk, tree, "DUE=2027-03-14 23:59", POLICY[1]) == ["40", ""]
    titles, *rows = re.findall(r"^   ((?:student|\d+),.*\n)", (ROOT / "INSTRUCTOR.md").read_text(),
                               re.M)
    template = (desk.folder / "out/adjustments.csv").read_text(encoding="utf-8-sig")
    assert template.startswith(titles.strip())
    desk.write("out/adjustments.csv", template + titles + "".join(rows))
    assert finals(desk, tree) == ["38", "36"]


@pytest.mark.parametrize("folder", [
    "5-9 - Team 2 - Ida Ash - May 11, 2027 915 AM", "5-9 - Ash Ida 7007 - May 11, 2027 915 AM",
    "5-9 - Ida Ash - 11 mai 2027 0915"])
def test_brightspace_names_in_other_forms_keep_their_time_and_their_student(desk, folder):
    export = "OrgDefinedId,Last Name,First Name,Lab Points Grade\n#7007,Ash,Ida,\n"
    assert with_gradebook(desk, {f"{folder}/mm.c": GOOD}, export, *POLICY)[0][0][-1] == "36"


def test_an_unknown_time_that_cannot_change_the_grade_is_no_doubt(desk):
    grade_class(desk, {"ida_41_701_mm.c": GOOD}, *POLICY)
    export = canvas_export(("Ida", 41, ""))
    assert with_gradebook(desk, {"ida_LATE_41_702_mm.c": LEAKY}, export)[0][-1][-1] == "40"
