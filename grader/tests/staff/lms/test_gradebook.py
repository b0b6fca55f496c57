"""Each platform's export comes back with the grades in it, and not a byte else changed."""
import copy

import pytest

from helpers.classroom import GOOD, with_gradebook
from mmlab.errors import Problem
from mmlab.grade.gradebook import Gradebook
from mmlab.grade.rows import Row
from mmlab.lms.downloads import Student
from mmlab.lms.export import Export

pytestmark = pytest.mark.usefixtures("remembering_judge")

ROWS = [Row(Student(key, name), max_score=100, score=score)
        for key, name, score in [("101", "Zoë Ash", 87.5), ("102", "Student B", 100),
                                 ("103", "Student C", 0)]]

# {} marks the cells that are filled. Student 103 is in none of them.
EXPORTS = {
    "Canvas": 'Student,ID,SIS User ID,Section,Lab 1 (5),Malloc lab (77),Current Score\n'
              '    Points Possible,,,,10.00,100.00,(read only)\n'
              '"Ash, Zoë",101,102,"A ""1""",9.50,{},1\n"B, Student",102,0,A,,{},\n'
              '"D, Student",104,,A,,,',
    "Moodle": 'Identifier,"Full name",Grade,"Maximum Grade","Feedback comments"\n'
              '"Participant 101","Zoë Ash",{},100.00,"two\nlines"\n'
              '"Participant 102",B,{},100.00,x\n'
              '"Participant 104",D,,100.00,\n',
    "Blackboard": '"Last Name","Username","Total [Total Pts: 9 Score] |1",'
                  '"Lab [Total Pts: 100] |2"\n'
                  '"Ash","101","","{}"\n"B","102","","{}"\n"D","104","","Needs Grading"\n',
    "Brightspace": "OrgDefinedId,Username,Lab Points Grade <Numeric MaxPoints:100>,End-of-Line "
                   "Indicator\n#101,#zoë,{},#\n#102,#b,{},#\n#104,#d,,#\n",
}
SAVINGS = {
    "plain": lambda text: text.encode(),
    "BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "Blackboard's xls": lambda text: text.replace(",", "\t").encode("utf-16"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
    "a title on top": lambda text: ("Grades, spring\n\n" + text).replace("\n", "\r").encode(),
    "a comment on top": lambda text: ("# Exported today, by hand\n" + text).encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace(",\n", ", \n").replace("#\n", "# \n").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
}


def fill(desk, raw, column=None, rows=ROWS, platform="plain folders", name="export.csv"):
    export = Export(desk.write(name, raw), platform)
    rows = copy.deepcopy(rows)
    for row in rows:
        row.listing.written = [3] if row.student.id == "102" else []
    remarks = Gradebook(export, column, rows, age=0).fill()
    return export.sheet.to_bytes(), remarks


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("platform", EXPORTS)
def test_only_the_grades_change(desk, platform, saving):
    export, save = EXPORTS[platform], SAVINGS[saving]
    filled, remarks = fill(desk, save(export.format("", "3")), platform=platform,
                           name="export.xls" if "xls" in saving else "export.csv")
    remarks = [one for one in remarks if "Save it as" not in one or saving != "semicolons"]
    assert filled == save(export.format("87.5", "100"))
    assert len(remarks) == 4 and "Filled 2 cells" in remarks[0] and "from 3 to 100" in remarks[1]
    assert "104" in remarks[2] and "not in the gradebook: 103" in remarks[3]


def test_a_decimal_comma_among_commas_is_quoted(desk):
    assert fill(desk, 'ID,Old,Grade\n101,"9,50"\n')[0] == b'ID,Old,Grade\n101,"9,50","87,5"\n'


def test_names_are_used_only_where_they_are_unique(desk):
    export = "OrgDefinedId,Last Name,First Name,Lab Points Grade\n#1,Ash,Zoë,{}\n" \
             "#2,B,Student,\n#102,B,Student,\n#4,C,Student,{}\n"
    filled, _ = fill(desk, export.format("", ""), platform="Brightspace")
    assert filled.decode() == export.format("87.5", "0")


def test_an_id_of_another_system_is_no_match(desk):
    export = b"Email address,ID number,Grade\nx@example.edu,101,\n"
    assert fill(desk, export, platform="Moodle")[0] == export


@pytest.mark.parametrize("cell, platform", [("Teilnehmer/in102", "Moodle"), ("0102.0", "Autolab")])
def test_an_id_is_known_in_another_dress(desk, cell, platform):
    assert fill(desk, f"ID,Grade\n{cell},", platform=platform)[0].endswith(b",100")


def test_an_excused_student_and_another_maximum_are_remarked_on(desk):
    export = b"Student,ID,Lab (7)\nPoints Possible,,50\nAsh,101,EX\n"
    filled, remarks = fill(desk, export, rows=ROWS[:1])
    assert filled == export and "out of 50" in remarks[1] and "Kept EX" in remarks[2]


@pytest.mark.parametrize("raw, column, words", [
    ("ID,Lab 1 (5),Lab 2 (6)\n", None, "COLUMN="),
    ("ID,Lab 1 (5),Lab 2 (6)\n", "Lab 3", "Lab 2 \\(6\\)"),
    ("ID,Malloc 1 (5),Malloc 2 (6)\n", None, "COLUMN="),
    ("Name,Grade\n", None, "no column of ids"),
    ("", None, "no column of ids"),
    ("ID,Grade\n".encode("utf-16"), None, "Save it as CSV UTF-8"),
    ('ID,Name,Grade\n101,"Ash,\n102,B,\n', None, "row 2"),
    (b"PK\3\4", None, "Excel workbook"),
])
def test_a_doubtful_gradebook_is_refused(desk, raw, column, words):
    with pytest.raises(Problem, match=words):
        fill(desk, raw, column)


def test_the_maximum_is_found_wherever_the_names_stand(desk):
    export = Export(desk.write("b.csv", "ID,Student,Lab (7)\n,Points Possible,50\n"), "Canvas")
    assert export.stated_maximum(2) == 50


def test_the_column_can_be_named(desk):
    assert fill(desk, "ID,Lab 10 (5),Lab 1 (6)\n102,,\n", "lab 1")[0].endswith(b"102,,100\n")


def test_an_id_that_two_students_could_have_matches_neither(desk):
    rows = [Row(Student(key), max_score=100, score=50) for key in ["07", "7", "8"]]
    assert fill(desk, "ID,Grade\n7,\n8,\n", rows=rows)[0] == b"ID,Grade\n7,\n8,50\n"


def test_ids_are_used_where_names_match_no_better(desk):
    remarks = fill(desk, "Identifier,Full name,Grade\n101,Zoë Ash,\n", platform="Moodle")[1]
    assert "matching by id" in remarks[0]


def test_canvas_gets_no_notes_or_overrides_back_with_split_names(desk):
    export = ("LastName,FirstName,ID,Section,Notes,Lab 4 (76),Malloc lab (77),Override Score\n"
              "    Points Possible,,,,,10.00,40.00,\nAsh,Ida,41,One,stale,9.00,,70.00\n"
              "Student,Test,99,One,,,,\n")
    lines, _, printed = with_gradebook(desk, {"ashida_41_701_mm.c": GOOD}, export)
    assert lines[1] == ["Ash", "Ida", "41", "One", "40"] and "no submission" not in printed


def test_staff_hear_what_moodles_import_would_skip(desk):
    tree = {"Ida Ash_41_assignsubmission_file/mm.c": b"int x = ;",
            "Max Birch_42_assignsubmission_file/mm.c": GOOD}
    rows = '\n{0}41,Ida Ash,x,,"40,00"\n{0}42,Max Birch,x,,"40,00"\n'
    english = "Identifier,Full name,Status,Grade,Maximum grade" + rows.format("Participant ")
    printed = with_gradebook(desk, tree, english)[2]
    assert "enter these by hand: 41\n" in printed and "tick" not in printed
    german = "ID,Vollständiger Name,Status,Bewertung,Bestwertung" + rows.format("Teilnehmer/in")
    assert "modified more recently" in with_gradebook(desk, tree, german)[2]
