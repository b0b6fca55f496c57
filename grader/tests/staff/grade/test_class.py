"""A class run: what it writes, and how it resumes."""
import json
import os
import signal
import subprocess
import time

from allocators.styles import IMPLICIT_SEARCH
from helpers.classroom import (GOOD, LEAKY, QUICK, canvas_export, class_command, grade_class,
                               read_grades)
from helpers.kit import ROOT, environment, make, run
from mmlab import pack


def numbered(count):
    return {f"s{number:02}/mm.c": GOOD + b"/* %d */" % number for number in range(count)}


def results(desk):
    return {path.parent.name: path.stat().st_mtime_ns
            for path in desk.folder.glob("out/students/*/result.json")}


def test_a_killed_run_resumes_and_grades_everyone_once(desk):
    for name, contents in numbered(16).items():
        desk.write(f"download/{name}", contents)
    command = class_command(desk, desk.folder / "download")
    with subprocess.Popen(["make", *command], cwd=ROOT, env=environment(TMPDIR=desk.folder),
                          start_new_session=True, stdout=subprocess.DEVNULL) as first:
        while len(results(desk)) < 4:
            assert first.poll() is None
            time.sleep(0.01)
        os.killpg(first.pid, signal.SIGKILL)
    before = results(desk)
    assert len(before) < 16 and not (desk.folder / "out/grades.csv").exists()

    printed = make(*command).stdout
    assert f"Graded {16 - len(before)} files, and kept {len(before)} unchanged" in printed
    assert before.items() <= results(desk).items()
    assert [row["score"] for row in read_grades(desk).values()] == ["40"] * 16


def test_a_second_run_grades_only_what_changed(desk):
    tree = numbered(3)

    def graded(*variables):
        return int(grade_class(desk, tree, *variables)[1].split("Graded ")[1].split()[0])

    assert [graded(), graded()] == [3, 0]
    tree["s01/mm.c"] = LEAKY
    assert graded() == 1 and read_grades(desk)["s01"]["verdict"] == "fail"
    assert [graded("SEED=other"), graded("SEED=other")] == [3, 0]
    forgotten = make(*class_command(desk, desk.folder / "download"))
    assert forgotten.returncode != 0 and "was graded with a secret seed" in forgotten.stderr
    other = desk.write("other.ini", QUICK.replace("= 40", "= 7"))
    assert graded("SEED=other", f"CONFIG={other}") == 3
    desk.write("out/by-hand/s01.c", GOOD)
    assert graded("SEED=other", f"CONFIG={other}") == 1
    desk.write("out/by-hand/by email.c", GOOD)
    assert graded("SEED=other", f"CONFIG={other}") == 0
    assert read_grades(desk)["s01"]["score"] == read_grades(desk)["by email"]["score"] == "7"
    assert read_grades(desk)["s01"]["note"] == ""
    assert "only in by-hand/" in read_grades(desk)["by email"]["note"]
    desk.write("out/by-hand/s02/mm.c", GOOD)
    assert "not used: by-hand/s02" in grade_class(desk, tree, "SEED=public")[1]


def test_a_fault_of_the_grader_is_retried_and_is_no_zero(desk, clone):
    real = clone / ".build/mmworker"
    kept = real.read_bytes()
    real.with_name("kept").write_bytes(kept)
    real.with_name("kept").chmod(0o755)
    real.write_text('#!/bin/sh\ncase $1 in *mm.so) exit 3;; esac\n'
                    f'exec "{real.parent}/kept" "$@"\n')
    desk.write("download/a/mm.c", GOOD)
    command = class_command(desk, desk.folder / "download",
                            f"GRADEBOOK={desk.write('book.csv', 'ID,Grade' + chr(10) + 'a,5')}")
    done = make(*command, cwd=clone)
    assert done.returncode != 0 and "again to retry" in done.stdout
    assert (read_grades(desk)["a"]["verdict"], read_grades(desk)["a"]["score"]) == ("error", "")
    assert not (desk.folder / "out/book-filled.csv").exists()
    real.write_bytes(kept)
    assert make(*command, cwd=clone).returncode == 0 and read_grades(desk)["a"]["score"] == "40"


def test_a_class_is_refused_without_a_guard(desk, open_kit):
    desk.write("download/a/mm.c", GOOD)
    command = [open_kit / "without", "landlock", "make",
               *class_command(desk, desk.folder / "download")]
    refused = run(*command)
    assert "ALLOW_UNSAFE=1" in refused.stderr and not (desk.folder / "out").exists()
    assert run(*command, "ALLOW_UNSAFE=1").returncode == 0


def test_names_stay_text(desk, browser):
    names = ["=1+1", "@SUM(A1)", "-2", "<img src=x onerror=alert(1)>", 'a,"b"']
    rows, _ = grade_class(desk, {f"{name}_{at}_assignsubmission_file_/mm.c": b"#error +<b>"
                                 for at, name in enumerate(names)})
    assert [row["name"] for row in rows.values()] == ["'=1+1", "'@SUM(A1)", "'-2", *names[3:]]
    raw = (desk.folder / "out/grades.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbfstudent,name,verdict,score,max_score,")
    browser.visit(desk.folder / "out/summary.html")
    assert browser.texts("#everyone a") == [f"{at} {name}" for at, name in enumerate(names)]
    assert not browser.all("img, b")


def test_the_sample_class_as_the_instructions_have_it(desk, browser):
    assert make("sample-class", f"OUT={desk.folder}", "STUDENTS=12").returncode == 0
    seed = desk.write("seed.txt", "plum orchard 4471\n")
    done = make("grade", f"SUBMISSIONS={desk.folder}/submissions.zip", f"OUT={desk.folder}/out",
                f"GRADEBOOK={desk.folder}/gradebook.csv", f"SEED_FILE={seed}")
    assert "no submission matched: 1013" in done.stdout
    rows, out = read_grades(desk), desk.folder / "out"
    assert (rows["1005"]["score"], rows["1007"]["late"]) == ("100", "late")
    assert '"005, Student",1005,Section 2,100\n' in (out / "gradebook-filled.csv").read_text()
    assert not any(b"orchard" in path.read_bytes() for path in out.rglob("*") if path.is_file())

    feedback = (out / "students/1004/feedback.txt").read_text()
    assert "Likely cause" in feedback and "make view TRACE=malloc-exact-fit\n" in feedback
    assert str(desk.folder) not in feedback
    alone = desk.grade((out / "students/1004/mm.c").read_text(), "--seed-file", seed,
                       "--config", out / "config-copy/course.ini").result
    stored = json.loads((out / "students/1004/result.json").read_text())
    assert (stored["score"], stored["provenance"]) == (alone["score"], alone["provenance"])

    browser.visit(out / "summary.html")
    assert "12 students: 8 pass, 2 fail, 2 rejected" in browser.one("p").text
    assert len(browser.all("circle")) == 8
    assert any("TAG_PRECEDING_USED is wrong" in row and " 1 1004 " in row
               for row in browser.texts("tr"))


def test_copies_are_found_through_renaming_and_the_skeleton_is_not(desk, browser):
    skeleton = (ROOT / "handout/mm.c").read_bytes()
    own = (ROOT / "grader/common/input/lines.c").read_bytes().replace(b"#include", b"//")
    grade_class(desk, {
        "a/mm.c": GOOD, "b/mm.c": GOOD.replace(b"needed", b"n").replace(b"claim_block", b"take"),
        "c/mm.c": skeleton + own, "d/mm.c": skeleton + IMPLICIT_SEARCH[0][1].encode()}, "SIMILAR=1")
    browser.visit(desk.folder / "out/summary.html")
    assert sorted(text.split()[:2] for text in browser.texts("body > section:last-child tr")[1:]
                  ) == [["1", "a"], ["1", "b"]]


def test_a_stored_error_is_graded_again_with_the_same_kit(desk):
    grade_class(desk, numbered(1))
    stored = desk.folder / "out/students/s00/result.json"
    stored.write_text(json.dumps({**json.loads(stored.read_text()), "verdict": "error"}))
    assert grade_class(desk, numbered(1))[0]["s00"]["verdict"] == "pass"


def test_late_begins_when_the_minute_that_is_due_ends(desk):
    rows, _ = grade_class(desk, {"Lab_a_attempt_2027-03-14-23-59-59_mm.c": GOOD,
                                 "Lab_b_attempt_2027-03-15-00-00-00_mm.c": GOOD},
                          "DUE=2027-03-14 23:59")
    assert (rows["a"]["late"], rows["b"]["late"]) == ("", "late")


def test_a_name_that_the_locale_cannot_show_stops_nothing(desk):
    download = desk.write("download", pack.as_zip({"ash_101_1_mm.c": GOOD}))
    book = desk.write("book.csv", canvas_export(("Ash, A", 101, ""), ("Birch, Zoë", 102, "")))
    done = make(*class_command(desk, download, f"GRADEBOOK={book}"),
                env={"LC_ALL": "C", "PYTHONUTF8": 0, "PYTHONCOERCECLOCALE": 0})
    assert done.returncode == 0 and "Zo\\xeb" in done.stdout, done.stdout + done.stderr


def test_a_class_remembers_its_compiler(desk, clone):
    desk.write("download/a/mm.c", GOOD + b"static const int n = 2; int only_for_clang[n];")
    command = ["grade", f"SUBMISSIONS={desk.folder}/download", f"OUT={desk.folder}/out"]
    assert make(*command, "CC=clang", f"CONFIG={desk.write('c.ini', QUICK)}", cwd=clone).stdout
    again = make(*command, cwd=clone)
    assert "Graded 0 files" in again.stdout and "CC='clang'" in again.stdout
    assert read_grades(desk)["a"]["final"] == "40"
