"""With no setting given, a grade is right and a secret stays one. All names are invented."""
import json
import os
import stat
import subprocess
import tarfile
import zipfile

import pytest

from helpers.classroom import (GOOD, QUICK, grade_class, read_grades, refusal, returned,
                               with_gradebook)
from helpers.kit import REFERENCE, ROOT, at_start_of, before, changed, make
from mmlab.config import settings_in
from mmlab.kit import Course
from mmlab.ship.handout import handout_tree
from mmlab.ship.variants import varied_reference

EDITIONS = ROOT / "grader/editions"
SLIP = changed(("following_block(block)->size_and_tags |= TAG_PRECEDING_USED;", ""))
CLAIM = "    claim_block(block);\n    trim_block(block, needed);\n    return payload_of(block);"
SHIFT_JIS = changed(before(CLAIM, "    // 表\n")).encode("shift_jis")


def is_closed(path):
    return path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) == 0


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
    desk.write("shared/extra.trace", "a 0 8\n")
    course = Course(desk.write("lab/c.ini", "# Ask Jo about the curve\nalignment = 16 ; or not?\n"
                                            "checked_traces = short ../shared/extra.trace\n"))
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


def test_a_machine_that_holds_the_grading_up_changes_no_verdict(desk):
    """The judge may run for a thirtieth of the time."""
    desk.write("mm.c", changed(at_start_of("mm_init", 'printf("hello\\n");')))
    slow_motion = ('"$@" & while kill -STOP $! 2>/dev/null; '
                   'do sleep 0.3; kill -CONT $!; sleep 0.01; done; wait $!')
    subprocess.run(["bash", "-c", slow_motion, "-", *desk.command, "--json", "r.json"],
                   cwd=desk.folder, capture_output=True, timeout=280)
    result = json.loads((desk.folder / "r.json").read_text())
    assert result["verdict"] == "pass" and result["speed"] > 0


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_a_comment_that_swallows_a_line_is_the_cause(desk, compiler):
    graded = desk.check(SHIFT_JIS, env={"CC": compiler})
    line = SHIFT_JIS.splitlines().index("    // 表".encode("shift_jis")) + 1
    assert f"mm.c:{line} ends in a backslash, so it swallows the next line" in graded.text
    assert "Save it as UTF-8" in graded.shown["hint"]
    typed = desk.check(changed(before(CLAIM, "    // see C:\\\n")), env={"CC": compiler})
    assert "swallows" in typed.shown["hint"] and "UTF-8" not in typed.shown["hint"]


def test_a_comment_that_goes_on_by_intent_is_no_cause(desk):
    source = "// #define TWO \\\n    2\n" + changed(before(CLAIM, "// /--\\\n// |\n"), source=SLIP)
    assert "swallows" not in desk.check(source).text


def test_a_file_in_another_encoding_gets_a_look_and_no_zero(desk):
    text = REFERENCE.read_text()
    tree = {"comment/mm.c": ("// 블록\n" + text).encode("euc-kr"), "swallows/mm.c": SHIFT_JIS,
            "wide/mm.c": text.encode("utf-16"), "name/mm.c": (text + "int é;").encode("cp1252"),
            "header/mm.c": b'#include "a.h"\n' + GOOD, "header/a.h": "int a;".encode("utf-16")}
    rows = grade_class(desk, tree)[0]
    assert rows.pop("comment")["final"] == "40"
    assert (desk.folder / "out/students/comment/mm.c").read_bytes() == tree["comment/mm.c"]
    for student, row in rows.items():
        assert (row["score"], row["final"]) == ("", "") and f"by-hand/{student}.c" in row["note"]
    desk.write("out/by-hand/wide.c", text)
    assert grade_class(desk, tree)[0]["wide"]["final"] == "40"


def test_a_class_remembers_its_compiler(desk, clone):
    desk.write("download/a/mm.c", GOOD + b"static const int n = 2; int only_for_clang[n];")
    command = ["grade", f"SUBMISSIONS={desk.folder}/download", f"OUT={desk.folder}/out"]
    assert make(*command, "CC=clang", f"CONFIG={desk.write('c.ini', QUICK)}", cwd=clone).stdout
    again = make(*command, cwd=clone)
    assert "Graded 0 files" in again.stdout and "CC='clang'" in again.stdout
    assert read_grades(desk)["a"]["final"] == "40"


def seed_of(desk):
    result = json.loads((desk.folder / "out/students/a/result.json").read_text())
    return result["provenance"]["seed_fingerprint"]


def test_a_class_gets_a_secret_seed_and_keeps_it(desk):
    public, tree = Course().describe()["provenance"]["seed_fingerprint"], {"a/mm.c": GOOD}
    assert "kept in" in grade_class(desk, tree)[1]
    seed = desk.folder / "out/seed.txt"
    assert seed_of(desk) != public and is_closed(seed)
    assert (desk.folder / "out").stat().st_mode & stat.S_IRWXO == 0
    assert seed.read_text().strip() not in returned(desk)["a.txt"]
    assert "Graded 0 files" in grade_class(desk, tree)[1]
    assert "grade holds" in make("regrade", f"OUT={desk.folder}/out", "STUDENT=a").stdout
    for variables in [["SEED=public"], []]:
        assert "the public seed" in grade_class(desk, tree, *variables)[1]
        assert seed_of(desk) == public


def test_an_autograder_gets_a_secret_seed_and_keeps_it(desk):
    def build(platform, *variables):
        done = make(platform, f"OUT={desk.folder}", f"CONFIG={desk.write('c.ini', QUICK)}",
                    *variables)
        assert done.returncode == 0, done.stderr

    build("gradescope")
    build("autolab")
    seed, first = desk.folder / "seed.txt", desk.folder / "malloclab-gradescope.zip"
    second = tarfile.open(desk.folder / "autograde.tar").extractfile("malloclab/seed")
    assert zipfile.ZipFile(first).read("seed") == second.read() == seed.read_bytes().strip()
    assert len(seed.read_bytes()) > 30 and is_closed(seed) and is_closed(first)
    build("gradescope", "SEED=public")
    assert zipfile.ZipFile(first).read("seed") == b"public"


def test_an_installation_closes_the_solution_and_deletes_no_edit(desk):
    kit = desk.folder / "share/malloclab"
    for round in range(3):
        assert make("install", f"PREFIX={desk.folder}").returncode == 0
        assert is_closed(kit / "solution")
        (kit / "grader/course.ini").write_text(f"# edit {round}")
        os.chmod(kit / "solution", 0o755)
    kept = {path.read_text() for path in desk.folder.glob("share/*/grader/course.ini")}
    assert kept == {"# edit 0", "# edit 1", "# edit 2"}
    assert is_closed(desk.folder / "share/malloclab.old/solution")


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


def test_clones_whose_logins_start_alike_get_only_their_own_lines(desk):
    tree = {f"sys-lab-jo-{name}/mm.c": GOOD for name in ["ash", "elm"]}
    lines = with_gradebook(desk, tree, "ID,Grade\njo-ash,\nash,\njo-elm,\n")[0]
    assert lines == [["jo-ash", "40"], ["ash", ""], ["jo-elm", "40"]]
