"""A class's folder remembers what its grades depend on, and staff have the last word."""
import json

from helpers.classroom import (GOOD, LEAKY, QUICK, canvas_export, grade_class, read_grades, refusal,
                               returned, with_gradebook)
from helpers.kit import make
from mmlab.config import copy_of
from mmlab.pack import as_zip

PAIR = {"ashida_41_701_mm.c": GOOD, "birchmax_42_702_mm.c": LEAKY}


def export(first="", second="", **more):
    return canvas_export(("Ash, Ida", 41, first), ("Birch, Max", 42, second), **more)


def again(desk, *variables):
    """With no setting but these."""
    return make("grade", f"SUBMISSIONS={desk.folder / 'download'}", f"OUT={desk.folder / 'out'}",
                *variables)


def regrade(desk, student, *variables):
    return make("regrade", f"OUT={desk.folder / 'out'}", f"STUDENT={student}", *variables)


def test_a_folder_keeps_a_copy_of_its_config_and_of_what_that_names(desk):
    own = desk.write("traces/mine.trace", "a 0 8\n")
    config = desk.write("lab/c.ini", QUICK.replace("short/02-split.trace", "../traces"))
    grade_class(desk, PAIR, f"CONFIG={config}")
    assert "Graded 0 files" in again(desk).stdout and read_grades(desk)["41"]["final"] == "40"
    config.write_text(config.read_text().replace("= 40", "= 30"))
    assert "has changed, but the grades still follow the copy" in again(desk).stdout
    changed = config.rename(config.with_name("changed.ini"))
    own.rename(own.with_name("renamed.trace"))
    assert "Graded 0 files" in again(desk).stdout and "holds" in regrade(desk, 41).stdout
    assert read_grades(desk)["41"]["final"] == "40"
    assert "41 went from 40 to 30" in again(desk, f"CONFIG={changed}").stdout
    assert [path.name for path in desk.folder.glob("out/config-copy/**/*.trace")] == [
        "renamed.trace"]


def test_a_seed_or_a_file_of_decisions_that_is_left_off_stops_the_run(desk):
    desk.write("out/adjustments.csv", "student,points\n41,-3\n")
    grade_class(desk, PAIR, "SEED=pear and quince")
    assert "a secret seed, and none was given" in refusal(desk, PAIR)
    (desk.folder / "out/adjustments.csv").unlink()
    assert "adjustments.csv is gone" in refusal(desk, PAIR, "SEED=pear and quince")
    assert read_grades(desk)["41"]["final"] == "37"
    assert "quince" not in (desk.folder / "out/record.json").read_text()


def test_a_file_that_came_by_email_stays(desk):
    grade_class(desk, PAIR)
    grade_class(desk, {"42.c": GOOD})
    lines, rows, _ = with_gradebook(desk, PAIR, export())
    assert lines[-1][-1] == rows["42"]["final"] == "40"


def test_a_penalty_that_staff_took_back_in_the_lms_stays_away(desk):
    with_gradebook(desk, PAIR, export())
    desk.write("out/adjustments.csv", "student,points\n41,-4\n")
    assert with_gradebook(desk, PAIR, export("40", "20"))[0][1][-1] == "36"
    for _ in range(2):
        assert with_gradebook(desk, PAIR, export("40", "20"))[0][1][-1] == "40"
        assert "Final grade: 40/40" in returned(desk)["ashida_41_701_feedback.txt"]


def test_feedback_has_the_gradebooks_grade(desk):
    with_gradebook(desk, PAIR, export("0", "", most="10.00"), "COLUMN=Malloc")
    for _ in range(2):
        kept, scaled = (text.partition("\n\n")[0] for text in returned(desk).values())
        assert kept.endswith("Final grade: 0/10") and scaled.endswith("Final grade: 5/10")
        grade_class(desk, PAIR)


def test_a_row_for_the_uploader_does_not_reach_the_group(desk):
    desk.write("out/adjustments.csv", "student,members,points,comment\n41,42,-1,\n41,,-9,absent\n")
    rows = grade_class(desk, {"redteam_41_701_mm.c": GOOD})[0]
    assert [row["final"] for row in rows.values()] == ["30", "39"]
    assert "absent" not in (desk.folder / "out/students/42/feedback.txt").read_text()


def test_only_the_kits_own_files_are_replaced(desk):
    theirs = [desk.write(f"out/{name}", "keep") for name in
              ["section2-filled.csv", "students/41/marked.pdf", "notes-filled.pdf"]]
    with_gradebook(desk, PAIR, export())
    grade_class(desk, PAIR)
    assert [path.read_text() for path in theirs] == ["keep"] * 3
    assert (desk.folder / "out/book-filled.csv").exists()


def test_an_import_into_canvas_holds_no_other_grades(desk):
    assert with_gradebook(desk, PAIR, export())[0][1] == ["Ash, Ida", "41", "u41", "40"]


def test_staff_hear_whose_feedback_canvas_will_misname(desk):
    tree = {"ashida_41_701_lab.zip": as_zip({"mm.c": GOOD}), "birchmax_42_702_mm.c": GOOD}
    assert "open it as text: 41 (lab.zip)\n" in grade_class(desk, tree)[1]


def test_a_regrade_says_whether_the_grade_holds_and_changes_nothing(desk):
    grade_class(desk, PAIR, "SEED=pear and quince")
    assert "a secret seed" in regrade(desk, 42).stderr
    assert "'99' is not in" in regrade(desk, 99).stderr
    done = regrade(desk, 42, "SEED=pear and quince")
    assert done.returncode == 0 and "grade holds: the score was 20, and is now 20" in done.stdout

    path = desk.folder / "out/students/42/result.json"
    stored = json.loads(path.read_text())
    stored["score"] = stored["parts"][0]["score"] = 10
    path.write_text(json.dumps(stored))
    done = regrade(desk, 42, "SEED=pear and quince")
    assert done.returncode != 0 and "correctness was 10, and is now 20" in done.stdout
    assert json.loads(path.read_text()) == stored


def test_own_traces_that_a_default_names_are_used_from_the_first_run(desk):
    desk.write("lab/workloads/own.trace", "a 0 8\n")
    config = desk.write("lab/c.ini", QUICK.replace("scored_traces =\n", ""))
    grade_class(desk, PAIR, f"CONFIG={config}")
    result = json.loads((desk.folder / "out/students/41/result.json").read_text())
    assert [trace["name"] for trace in result["traces"] if trace["scored"]] == ["own"]
    assert "Graded 0 files" in grade_class(desk, PAIR, f"CONFIG={config}")[1]


def test_the_copy_of_a_config_stays_inside_its_folder(desk):
    desk.write("traces/own.trace", "a 0 8\n")
    config = desk.write("traces/lab/c.ini", "")
    copy = copy_of(config, {"scored_traces": ".."})
    assert "up/own.trace" in copy and b"scored_traces = up\n" in copy["course.ini"]


def test_a_deleted_result_is_graded_again_although_another_has_that_file(desk):
    twins = {"a/mm.c": GOOD, "b/mm.c": GOOD}
    grade_class(desk, twins)
    (desk.folder / "out/students/a/result.json").unlink()
    assert "Graded 1 file" in grade_class(desk, twins)[1]
