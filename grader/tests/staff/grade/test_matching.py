"""No grade goes to the wrong student, and none is made up. All ids and names are invented."""
import pytest

from helpers.classroom import (GOOD, LEAKY, canvas_export, grade_class, refusal, returned,
                               with_gradebook)
from helpers.kit import BUILD, ROOT, run
from mmlab.grade.choice import choose
from mmlab.lms.archive import list_download
from mmlab.pack import as_zip

pytestmark = pytest.mark.usefixtures("remembering_judge")

ASH, BIRCH = ("Ash, Ida", 41, ""), ("Birch, Max", 42, "")
PAIR = {"ashida_41_701_mm.c": GOOD, "birchmax_LATE_42_702_mm.c": LEAKY}
PARTICIPANTS = {"Ida Ash_41_assignsubmission_file/mm.c": GOOD,
                "Max Birch_42_assignsubmission_file/mm.c": LEAKY}
BLACKBOARD = "Last Name,First Name,Username,Lab [Total Pts: 40] |9\nAsh,Ida,iash,\nBirch,Max,mb,\n"
BRIGHTSPACE = "OrgDefinedId,Last Name,First Name,Lab Points Grade\n#N07,Ash,Ida,\n#N08,Birch,Max,\n"


def worksheet(*students):
    return ("Identifier,Full name,Status,Group,Grade,Maximum grade,Feedback comments\n" + "".join(
        f"Participant {key},{name},Submitted,{group},,40.00,\n" for key, name, group in students))


def last_cells(lines):
    return [line[-1] for line in lines if "Possible" not in line[0]]


TEAMS = {"Red_42_assignsubmission_file/mm.c": GOOD, "Blue_41_assignsubmission_file/mm.c": LEAKY,
         "Default group_assignsubmission_file/mm.c": GOOD,
         "Gone_43_assignsubmission_file/mm.c": GOOD}
TEAMS_SHEET = worksheet((41, "Ida Ash", "Red"), (42, "Max Birch", "Blue"), (43, "Jo Gone", "Green"),
                        (44, "Li Oak", "Red"), (45, "Al Elm", "Default group"))


def test_moodle_groups_go_by_the_group_column_and_not_by_the_folders_id(desk):
    assert "give GRADEBOOK before you upload" in grade_class(desk, TEAMS)[1]
    lines, rows, printed = with_gradebook(desk, TEAMS, TEAMS_SHEET)
    assert [line[4] for line in lines] == ["40", "20", "", "40", "40"]
    assert rows["44"]["group"] == "41 44" and "not in the gradebook: Gone" in printed
    assert lines[1][-1] == "Points: correctness 20; Final grade: 20/40"
    sent = returned(desk)
    assert len(sent) == 4 and "20/40" in sent["Max Birch_42_assignsubmission_file_/feedback.txt"]
    assert grade_class(desk, TEAMS)[0]["41"]["final"] == "40"


@pytest.mark.parametrize("tree, export, cells", [
    ({"ashida_41_701_20271234_lab.zip": as_zip({"mm.c": GOOD}), "ashida_41_702_report.pdf": b"%PDF",
      "birchmax_LATE_42_703_20275678_mm.c": LEAKY}, canvas_export(ASH, BIRCH), ["40", "20"]),
    (PAIR, canvas_export(ASH, BIRCH, most="10.00"), ["10", "5"]),
    (PAIR, canvas_export(ASH, BIRCH, most="80.00"), ["40", "20"]),
    ({"5-9 - Ida Ash - Mar 14, 2027 1150 PM/mm.c": GOOD,
      "5-9 - Ida Ash - Mar 14, 2027 1155 PM/report.pdf": b"%PDF"}, BRIGHTSPACE, ["40", ""]),
    ({"5-9 - N08 - M Birch- Mar 14, 2027 1150 PM - mm.c": GOOD}, BRIGHTSPACE, ["", "40"]),
    ({"Lab_iash_poging_2027-03-14-21-00-00_mm.c": GOOD,
      "Lab_iash_poging_2027-03-14-21-00-00.txt": b"Naam: Ida Ash (iash)\n"},
     BLACKBOARD, ["40", ""]),
    ({"all/lab-5-iash/mm.c": GOOD, "all/lab-5-mb/mm.c": LEAKY}, BLACKBOARD, ["40", "20"]),
    ({"u42@example.edu_1_mm.c": GOOD}, canvas_export(ASH, BIRCH), ["", "40"]),
    ({"Red-Ida Ash_41_assignsubmission_file_/mm.c": GOOD},
     "Identifier,Full name,Group,Grade\nParticipant 41,Ida Ash,Red,\n", ["40"]),
    ({"Participant_41_assignsubmission_file_mm.c": GOOD}, "Identifier,Grade\nParticipant 41,\n",
     ["40"]),
], ids=["numbers in a Canvas file's name", "a smaller column", "a larger column",
        "a report after the code", "Brightspace with ids", "Blackboard in Dutch", "repositories",
        "Autolab into Canvas", "Moodle groups before 4.1", "blind Moodle"])
def test_each_grade_lands_in_its_cell(desk, tree, export, cells):
    assert last_cells(with_gradebook(desk, tree, export)[0]) == cells


@pytest.mark.parametrize("scale, most, cells",
                         [("0", "10", ["40", "20"]), ("1", "80", ["80", "40"])])
def test_staff_decide_about_scaling(desk, scale, most, cells):
    lines, _, printed = with_gradebook(desk, PAIR, canvas_export(ASH, BIRCH, most=most),
                                       f"SCALE={scale}")
    assert last_cells(lines) == cells and f"The column is out of {most}" in printed


@pytest.mark.parametrize("titles, word", [
    ("Identifiant,Nom complet,Statut,Note,Note maximale,Feedback par commentaires", "Participant"),
    ("ID,Vollständiger Name,Status,Bewertung,Bestwertung,Feedback als Kommentar", "Teilnehmer/in")])
def test_a_moodle_worksheet_in_any_language_keeps_its_titles(desk, titles, word):
    export = f'{titles}\n{word}41,Ida Ash,x,,"25,00",\n{word}42,Max Birch,x,,"25,00",mine\n'
    lines = with_gradebook(desk, PARTICIPANTS, export)[0]
    assert [line[3] for line in lines] == ["25", "12,5"]
    assert lines[0][-1].startswith("Points: ") and lines[1][-1] == "mine"
    assert (desk.folder / "out/book-filled.csv").read_text().startswith(titles + "\n")


def test_a_match_that_the_names_contradict_is_doubt_until_staff_settle_it(desk):
    export = worksheet((41, "Ida Ash", ""), (42, "Jo Birch", ""), (47, "M. B.", ""))
    lines, rows, _ = with_gradebook(desk, PARTICIPANTS, export)
    assert [line[4] for line in lines] == ["40", "", ""] and len(returned(desk)) == 1
    assert rows["42"]["final"] == "" and "has the id of Jo Birch" in rows["42"]["note"]
    desk.write("out/adjustments.csv", "student,gradebook_id\n42,47\n")
    assert [line[4] for line in with_gradebook(desk, PARTICIPANTS, export)[0]] == ["40", "", "20"]
    assert "Max Birch_47_assignsubmission_file_/feedback.txt" in returned(desk)


def test_a_run_that_fills_no_cell_fails_and_shows_both_sides(desk):
    book = desk.write("book.csv", "OrgDefinedId,Username,Lab Points Grade\n#N07,#iash,\n")
    said = refusal(desk, {"5-9 - Ida Ash - Mar 14, 2027 1150 PM/mm.c": GOOD}, f"GRADEBOOK={book}")
    assert "5 Ida Ash" in said and "#iash #N07" in said and "first and last names" in said


def test_a_guessed_column_that_has_grades_is_asked_about(desk):
    export = canvas_export(("Ash, Ida", 41, "7"), ("Birch, Max", 42, "9"), earlier="")
    assert "has grades already" in refusal(desk, PAIR, f"GRADEBOOK={desk.write('b.csv', export)}")
    lines = with_gradebook(desk, PAIR, export, "COLUMN=Lab 4")[0]
    assert last_cells(lines) == ["10", "5"]


def test_what_staff_changed_in_the_lms_is_kept_and_every_other_change_is_listed(desk):
    with_gradebook(desk, PAIR, canvas_export(ASH, BIRCH))
    export = canvas_export(("Ash, Ida", 41, "33.00"), ("Birch, Max", 42, "20.00"))
    again = {**PAIR, "birchmax_42_750_mm-1.c": GOOD}
    lines, _, printed = with_gradebook(desk, again, export)
    assert last_cells(lines) == ["33.00", "40"]
    for words in ["Kept 33.00, which staff entered, and not 40", "Changed from 20.00 to 40",
                  "42 went from 20 to 40: another file counts"]:
        assert words in printed
    assert last_cells(with_gradebook(desk, again, export, "OVERWRITE=1")[0]) == ["40", "40"]


def test_two_candidates_are_put_out_and_a_choice_by_hand_can_go_stale(desk):
    first = {**PAIR, "ashida_41_701_mm.c": LEAKY}
    first["ashida_41_701_lab.zip"] = as_zip({"mm.c": first.pop("ashida_41_701_mm.c"),
                                             "mm (2).c": LEAKY + b"/**/"})
    lines, rows, _ = with_gradebook(desk, first, canvas_export(ASH, BIRCH))
    assert last_cells(lines) == ["", "20"] and rows["41"]["score"] == ""
    chosen = (desk.folder / "out/students/41/candidates/lab.zip_mm.c").read_bytes()
    desk.write("out/by-hand/41.c", chosen)
    assert grade_class(desk, first)[0]["41"]["final"] == "20"
    row = grade_class(desk, {"ashida_41_777_mm-1.c": GOOD})[0]["41"]
    assert row["final"] == "" and "handed in again after by-hand/41.c" in row["note"]
    (desk.folder / "out/by-hand/41.c").unlink()
    assert grade_class(desk, first)[0]["41"]["final"] == "40"


def test_a_second_download_loses_nobody(desk):
    for name, contents in PAIR.items():
        lines, rows, _ = with_gradebook(desk, {name: contents}, canvas_export(ASH, BIRCH))
    assert last_cells(lines) == ["40", "20"] and list(rows) == ["41", "42"]
    assert list(returned(desk)) == ["ashida_41_701_feedback.txt",
                                    "birchmax_LATE_42_702_feedback.txt"]


def test_staff_name_the_members_of_a_canvas_group(desk):
    tree, export = {"redteam_41_701_mm.c": GOOD}, canvas_export(ASH, BIRCH)
    lines, rows, _ = with_gradebook(desk, tree, export)
    assert last_cells(lines) == ["40", ""] and "may be a group's" in rows["41"]["note"]
    desk.write("out/adjustments.csv", "student,members,points\n41,42,-1\n42,,-2\n")
    lines, rows, _ = with_gradebook(desk, tree, export)
    assert last_cells(lines) == ["39", "37"] and rows["41"]["note"] == ""
    desk.write("out/adjustments.csv", "")
    assert list(grade_class(desk, tree)[0]) == ["41"]
    assert not (desk.folder / "out/students/42").exists()


SKELETON = (ROOT / "handout/mm.c").read_bytes()


@pytest.mark.parametrize("files, wanted", [
    ({"mm.c": GOOD, "old/mm.c": LEAKY}, GOOD), ({"a/mm.c": GOOD, "b/mm.c": GOOD}, GOOD),
    ({"mm.c": SKELETON.replace(b"\n", b"\r\n"), "mm (1).c": GOOD}, GOOD),
    ({"mm.c": SKELETON, "my work/malloc.c": GOOD, "util.c": b"int f;"}, GOOD),
    ({"MM.C.txt": GOOD, "mm-naive.c": LEAKY}, GOOD), ({"mm.c": SKELETON}, SKELETON),
    ({"x/grader/worker/linked/y.c": LEAKY, "x/y/z/mine.c": GOOD}, GOOD),
    ({"autograder/mm.c": GOOD}, GOOD), ({"autograder/mine.c": GOOD, "a.txt": b""}, GOOD),
    ({"mm.c": GOOD, "mm-1.c": LEAKY}, None), ({"notes.txt": b"hello"}, None),
], ids=lambda value: " ".join(value) if isinstance(value, dict) else "")
def test_a_platform_chooses_the_file_that_a_class_run_chooses(desk, files, wanted):
    for name, contents in files.items():
        desk.write(f"handin/{name}", contents)
    skeleton, chosen = desk.write("work/skeleton", SKELETON), desk.folder / "work/mm.c"
    entries = list_download(desk.folder / "handin", desk.folder / "out")
    assert choose(entries, skeleton).sources.get("mm.c") == wanted
    run(BUILD / "mmchoose", skeleton, desk.folder / "handin", cwd=chosen.parent)
    assert (chosen.read_bytes() if chosen.exists() else None) == wanted


def test_clones_whose_logins_start_alike_get_only_their_own_lines(desk):
    tree = {f"sys-lab-jo-{name}/mm.c": GOOD for name in ["ash", "elm"]}
    lines = with_gradebook(desk, tree, "ID,Grade\njo-ash,\nash,\njo-elm,\n")[0]
    assert lines == [["jo-ash", "40"], ["ash", ""], ["jo-elm", "40"]]
