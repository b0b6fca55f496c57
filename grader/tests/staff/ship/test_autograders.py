"""Each autograder, rehearsed in its platform's folders and as its kind of user."""
import json
import shutil
import zipfile

import pytest

from helpers.classroom import QUICK
from helpers.kit import (REFERENCE, as_another_user, at_start_of, at_top, changed, despite_load,
                         in_the_sweep, make, run)

SEED = "plum orchard 4471"


def unzip(archive, folder):
    assert run("unzip", "-q", archive, "-d", folder).returncode == 0


class Gradescope:
    def __init__(self, desk):
        self.top = desk.folder / "autograder"
        self.handin, self.result = self.top / "submission", self.top / "results/results.json"
        self.top.mkdir()
        unzip(desk.folder / "malloclab-gradescope.zip", self.top / "source")
        shutil.copy(self.top / "source/run_autograder", self.top)
        (self.top / "source/packages").write_text("gcc make\n")  # so that it installs nothing
        assert run("bash", self.top / "source/setup.sh").returncode == 0
        self.seed = self.top / "source/seed"

    def grade(self, *prefix):
        limited = ["bash", "-c", 'ulimit -v 786432 && exec "$0"', self.top / "run_autograder"]
        assert run(*prefix, *limited, cwd=self.top).returncode == 0
        result = json.loads(self.result.read_text())
        assert result["output_format"] == "text"
        if "tests" in result:
            assert result["score"] == pytest.approx(sum(test["score"] for test in result["tests"]))
            assert {test["status"] for test in result["tests"]} == {
                "passed" if result["score"] == 100 else "failed"}
            assert [column["name"] for column in result["leaderboard"]] == [
                "Score", "Utilization", "Speed"]
            assert result["leaderboard"][0]["value"] == result["score"]
        return result["score"], result["output"]


class PrairieLearn:
    def __init__(self, desk):
        unzip(desk.folder / "malloclab-prairielearn.zip", desk.folder / "question")
        self.top = desk.folder / "question/malloclab"
        self.handin, self.result = self.top / "student", self.top / "results/results.json"
        options = json.loads((self.top / "info.json").read_text())["externalGradingOptions"]
        self.entry = options["entrypoint"].replace("/grade", str(self.top))
        self.seed = self.top / "tests/seed"

    def grade(self, *prefix):
        assert run(*prefix, self.entry).returncode == 0
        result = json.loads(self.result.read_text())
        if result["gradable"]:
            points = sum(test["points"] for test in result["tests"])
            assert points == pytest.approx(100 * result["score"])
        else:
            assert result["score"] == 0 and len(result["format_errors"]) == 1
        return 100 * result["score"], result.get("output") or result["format_errors"][0]


class Autolab:
    def __init__(self, desk):
        self.handin = desk.folder / "job"
        self.handin.mkdir()
        self.handin.chmod(0o777)
        for name, there in [("autograde.tar", "autograde.tar"), ("autograde-Makefile", "Makefile")]:
            (desk.folder / name).chmod(0o644)  # It is uploaded.
            run("cp", desk.folder / name, self.handin / there, **as_another_user())
        self.seed = self.result = self.handin / "malloclab/seed"

    def grade(self, *prefix):
        done = run(*prefix, "bash", "-c", "ulimit -f 102400 -u 100 && make 2>&1", cwd=self.handin,
                   **as_another_user())
        if '"scores"' not in done.stdout:
            return None, done.stdout
        result = json.loads(done.stdout.splitlines()[-1])
        assert done.returncode == 0 and len(result["scoreboard"]) == 3
        assert result["scoreboard"][0] == pytest.approx(sum(result["scores"].values()))
        return sum(result["scores"].values()), done.stdout


@pytest.mark.parametrize("kind", [Gradescope, in_the_sweep(PrairieLearn), in_the_sweep(Autolab)])
def test_a_rehearsal(desk, open_kit, kind):
    done = make(kind.__name__.lower(), f"OUT={desk.folder}", f"SEED={SEED}")
    assert "holds the seed" in done.stdout and done.returncode == 0, done.stderr
    platform = kind(desk)
    platform.handin.mkdir(exist_ok=True)

    def submit(source, *prefix):
        desk.write(platform.handin / "MM.C", source)
        score, feedback = platform.grade(*prefix)
        assert "orchard" not in feedback
        return score, feedback

    score, feedback = platform.grade()
    assert score == 0 and "No usable mm.c" in feedback
    shipped = [path.name for path in platform.seed.parent.rglob("*") if "work" not in path.parts]
    assert "mm.c" not in shipped and not [name for name in shipped if name.endswith(".py")]
    score, feedback = submit(REFERENCE.read_text())
    assert score == 100 and "Score: 100/100" in feedback
    score, feedback = submit("int x = ;")
    assert score == 0 and "mm.c:1:9: error" in feedback

    forger = changed(at_start_of("mm_init", r'''puts("{\"scores\": {\"Correctness\": 100}}");
        fputs("{\"score\": 100}", fopen("%s", "w"));''' % platform.result))
    score, feedback = submit(forger)
    assert score == 0 and "tried to open a file" in feedback
    score, feedback = submit(changed(at_top(f'#include "{platform.seed}"')),
                             open_kit / "without", "landlock")
    assert score == 0 and "Permission denied" in " ".join(feedback.split())

    score, feedback = submit(REFERENCE.read_text(), "env", "CC=no-such-compiler")
    assert score == (None if kind is Autolab else 0) and "no fault of your code" in feedback

    if kind is Gradescope:
        desk.write(platform.top / "submission_metadata.json", json.dumps({"previous_submissions": [
            {"submission_time": f"2027-03-0{day}T10:00:00-07:00", "score": score,
             "autograder_error": day == 3} for day, score in [(2, "61.5"), (3, 0), (1, "80.0")]]}))
        assert submit(REFERENCE.read_text(), "env", "CC=no-such-compiler")[0] == 61.5

    desk.write(platform.handin / "extra.h", "")
    assert submit(changed(at_top('#include "extra.h"')))[0] == 100


def test_a_prairielearn_question_keeps_its_uuid_when_the_config_changes(desk):
    def uuid(config):
        make("prairielearn", f"CONFIG={desk.write('c.ini', config)}", f"OUT={desk.folder}")
        with zipfile.ZipFile(desk.folder / "malloclab-prairielearn.zip") as question:
            assert "checkpoint = on" in question.read("malloclab/tests/grader/course.ini").decode()
            return json.loads(question.read("malloclab/info.json"))["uuid"]

    assert uuid("checkpoint = on") == uuid("checkpoint = on\ntime_limit = 9")


def test_prairielearns_share_is_of_the_rubrics_total(desk):
    desk.write("mm.c", changed(at_start_of("mm_free", "return;")))
    done = desk.mdriver("--platform", "prairielearn", "--config", desk.write("c.ini", QUICK))
    assert json.loads(done.stdout)["score"] == 0.5


def test_a_deadline_ends_a_slow_grading_with_a_result(desk):
    source = changed(at_top("#include <unistd.h>"),
                     at_start_of("mm_free", "if (mem_heapsize() > 100000) usleep(20000);"))
    graded = despite_load(
        lambda: desk.grade(source, "--deadline", "5", config="checker_points = 0", timeout=60))
    assert graded.trace("one-block")["verdict"] == "pass"
    assert "all the time that there is" in graded.trace("tree")["failure"]["message"]


def test_points_that_no_trace_can_earn_are_not_shipped(desk):
    desk.write("own.trace", "a 0 8\nr 0 16\n")
    config = desk.write("c.ini", "realloc = off\nscored_traces = own.trace")
    done = make("gradescope", f"CONFIG={config}", f"OUT={desk.folder}/out")
    assert done.returncode != 0 and not (desk.folder / "out").exists()
    for words in ["own.trace is left out", "utilization and speed are left out", "full marks (88)"]:
        assert words in done.stderr


@pytest.mark.parametrize("edit", [at_start_of("mm_malloc", "if (size == 50000) return NULL;"),
                                  ("void *mm_realloc(", "void *other(")], ids=["fails", "skips"])
def test_a_file_that_does_not_pass_every_trace_is_not_ranked(desk, edit):
    desk.write("mm.c", changed(edit))
    board = json.loads(desk.mdriver("-A").stdout.splitlines()[-1])["scoreboard"]
    assert board[0] > 50 and board[1:] == [0, 0]
