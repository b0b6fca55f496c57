"""A course's folder, and all that is built from it."""
import json
import re
import shutil
import tarfile
import zipfile

import pytest
import yaml

from helpers.classroom import GOOD, QUICK, read_grades
from helpers.handout import unpacked_handout
from helpers.kit import REFERENCE, ROOT, at_start_of, changed, make, run
from mmlab.errors import Problem
from mmlab.kit import Course
from mmlab.ship.handout import handout_tree

PICTURE = (ROOT / "grader/docs/view.png").read_bytes()
WORDS = """Due on Friday. ![The heap](img/the%20heap.png)

## handing IN

Upload it. See [the rules](notes/rules.md).

```
## not a title, and [not a link](nowhere.png)
```

## Where to work

## Style

Keep functions short.
"""


@pytest.fixture
def folder(desk):
    done = make("course", f"OUT={desk.folder / 'heap lab'}")
    assert done.returncode == 0, done.stderr
    return desk.folder / "heap lab"


def shipped(folder):
    course = Course(folder / "course.ini")
    return handout_tree(course, course.describe())


def test_a_new_folder_gives_the_kits_own_lab_and_is_never_overwritten(folder):
    assert shipped(folder) == handout_tree(Course(), Course().describe())
    assert (folder / "seed.txt").stat().st_mode & 0o777 == 0o600
    (folder / "course.ini").write_text("title = Ours\n")
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    assert make("course", f"OUT={folder}").returncode == 0
    assert {path: path.read_bytes() for path in folder.glob("*.*")} == before
    assert "name its folder" in make("course").stderr


def test_each_line_that_the_new_config_offers_works(desk, folder):
    config = folder / "course.ini"
    config.write_text(re.sub(r"(?m)^# (\w+ =)", r"\1", config.read_text()))
    desk.write("heap lab/traces/ours.trace", "a 0 24\nf 0\n")
    tree = shipped(folder)
    readme = tree["README.md"].decode()
    assert "| style | 10 | Staff mark this by hand |" in readme and "| total | 108 |" in readme
    assert "| realloc | 12, as extra credit |" in readme and "apart, out of 20" in readme
    assert tree["grader/traces/ours.trace"] == b"a 0 24\nf 0\n"


@pytest.mark.parametrize("saved", [WORDS.encode(), WORDS.replace("\n", "\r\n").encode("utf-8-sig")],
                         ids=["plain", "from Windows"])
def test_the_courses_words_replace_add_and_take_away(desk, folder, saved):
    desk.write("heap lab/course.ini", "title = CS 240: the heap\n")
    desk.write("heap lab/assignment.md", saved)
    desk.write("heap lab/img/the heap.png", PICTURE)
    desk.write("heap lab/notes/rules.md", 'Work alone. <img src="../img/alone.svg">')
    desk.write("heap lab/img/alone.svg", "<svg/>")
    desk.write("heap lab/img/unused.png", PICTURE)
    tree = shipped(folder)
    readme = tree["README.md"].decode()
    assert readme.startswith("# CS 240: the heap\n\nDue on Friday.")
    titles = re.findall(r"(?m)^## (.*)", readme)
    assert titles[0] == "The task" and titles[-3:] == [
        "handing IN", "not a title, and [not a link](nowhere.png)", "Style"]
    assert "Take out your debugging" not in readme and "\r" not in readme
    assert sorted(name for name in tree if name.startswith(("img", "notes"))) == [
        "img/alone.svg", "img/the heap.png", "notes/rules.md"]
    assert tree["img/the heap.png"] == PICTURE
    assert not any((folder / "seed.txt").read_bytes().strip() in text for text in tree.values())


@pytest.mark.parametrize("words, message", [
    (b"![](img/gone.png)", "links to img/gone.png"), (b"[](../outside.txt)", "cannot be shipped"),
    (b"[the seed](seed.txt)", "not the seed"), (b"[](alias.txt)", "not the seed"),
    (b"[all][1]\n\n[1]: traces/none", "links to traces/none"),
    ("Zoë".encode("utf-16"), "Save it as UTF-8"),
])
def test_what_cannot_be_shipped_is_an_error(desk, folder, words, message):
    desk.write("outside.txt", "Not the course's")
    (folder / "alias.txt").symlink_to("seed.txt")
    desk.write("heap lab/assignment.md", words)
    with pytest.raises(Problem, match=message):
        shipped(folder)


def test_a_class_and_an_autograder_take_the_courses_seed_and_checkpoint(desk, folder):
    config = desk.write("heap lab/course.ini", QUICK + "checkpoint_points = 7\nmanual = style 3\n")
    seed = (folder / "seed.txt").read_bytes().strip()
    assert make("gradescope", f"CONFIG={config}", f"OUT={desk.folder}",
                "CHECKPOINT=1").returncode == 0
    with zipfile.ZipFile(desk.folder / "malloclab-gradescope.zip") as archive:
        assert archive.read("seed") == seed and not (desk.folder / "seed.txt").exists()
        assert b"\ncheckpoint = on\n" in archive.read("grader/course.ini")
    desk.write("download/ida/mm.c", GOOD)
    command = ["grade", f"SUBMISSIONS={desk.folder}/download", f"CONFIG={config}"]
    for words in [["CHECKPOINT=1"], []]:  # The folder remembers it.
        assert make(*command, f"OUT={desk.folder}/out", *words).returncode == 0
        assert read_grades(desk)["ida"]["final"] == "7"
    assert (desk.folder / "out/seed.txt").read_bytes().strip() == seed
    assert make(*command, f"OUT={desk.folder}/whole").returncode == 0
    assert "another OUT" in make(*command, f"OUT={desk.folder}/whole", "CHECKPOINT=1").stderr


def test_a_checkpoint_asks_only_for_malloc_and_free(desk):
    source = changed(at_start_of("mm_realloc", "return NULL;"),
                     at_start_of("mm_check", "return 1;"))
    graded = desk.grade(source, "--checkpoint",
                        config="checkpoint_points = 20\nextra_credit = realloc")
    assert (graded.verdict, graded.parts) == ("pass", {"correctness": 20})
    assert graded.out.endswith("Score: 20/20\n")
    assert "sets no checkpoint_points" in desk.mdriver("--checkpoint").stderr


@pytest.mark.parametrize("platform", ["gradescope", "prairielearn"])
def test_extra_credit_is_not_in_the_total_and_never_shown_as_failed(desk, platform):
    def reported(source):
        desk.write("mm.c", source)
        desk.mdriver("--config", config, "--platform", platform, "--out", "out.json")
        return json.loads((desk.folder / "out.json").read_text())

    config = desk.write("c.ini", "extra_credit = realloc, checker\nspeed_points = 0")
    without = reported(changed(("void *mm_realloc(", "void *not_written(")))
    realloc = next(test for test in without["tests"] if test["name"] == "Realloc")
    if platform == "gradescope":
        assert (realloc["score"], realloc["max_score"], realloc["status"]) == (0, 0, "passed")
        assert without["output"].endswith("Score: 83/73\n")
    else:
        assert (realloc["points"], realloc["max_points"], without["score"]) == (0, 0, 1)


@pytest.mark.parametrize("line, message", [
    ("manual = style", "like 'style 10"), ("manual = style 5, Style 5", "a new name"),
    ("manual = speed 5", "a new name"), ("manual = style -1", "like 'style 10"),
    ("extra_credit = stile\nmanual = style 5", "names of parts"),
    ("extra_credit = correctness utilization speed realloc checker", "is extra credit"),
])
def test_a_bad_part_is_named(desk, line, message):
    graded = desk.grade(config=line)
    assert graded.verdict == "error" and message in graded.err


@pytest.mark.sweep
def test_a_corrected_handout_costs_no_work(desk, folder):
    config = desk.write("heap lab/course.ini", QUICK + "title = Lab 5\ncheckpoint_points = 7\n")
    home, *_ = unpacked_handout(desk, config)
    quickly = {"cwd": home, "env": {"CFLAGS": "-O0"}}

    def revision(printed):
        return re.search(r"Lab 5, revision (\w{7})\n", printed)[1]

    (home / "mm.c").write_bytes(GOOD)
    first = make("grade", "CHECKPOINT=1", **quickly).stdout
    assert "Score: 7/7" in first and "Score: 40/40" in make("grade", **quickly).stdout

    config.write_text(config.read_text().replace("= 40", "= 50"))
    built = make("handout", f"CONFIG={config}", f"OUT={desk.folder}").stdout
    tarfile.open(desk.folder / "malloclab-update.tar.gz").extractall(desk.folder)
    second = make("grade", **quickly)
    assert "Score: 50/50" in second.stdout and "Building the grader" in second.stderr
    assert revision(first) != revision(second.stdout) and revision(second.stdout) in built

    tarfile.open(desk.folder / "malloclab-handout.tar.gz").extractall(desk.folder)
    advice = re.search(r"get your work back, run:\n(.*)", make("check", **quickly).stderr)[1]
    assert run("sh", "-c", advice, cwd=home).returncode == 0
    assert (home / "mm.c").read_bytes() == GOOD and "back" not in make(**quickly).stderr


def test_the_workflow_runs_make_check_on_a_push(folder):
    workflow = yaml.load(shipped(folder)[".github/workflows/check.yml"], yaml.BaseLoader)
    assert workflow["on"] == "push"
    assert workflow["jobs"]["check"]["steps"][-1] == {"run": "make check"}


@pytest.mark.sweep
@pytest.mark.parametrize("edition", ["advanced", "best-fit", "checkpoint", "classic", "other-kits"])
def test_each_command_that_an_edition_recommends_works(desk, edition):
    config = shutil.copy(ROOT / f"grader/editions/{edition}.ini", desk.folder)
    home, readme, *_ = unpacked_handout(desk, config)
    word = 4 if Course(desk.folder / config).describe()["pointer_size"] == 4 else 8
    assert re.findall(r"A \*word\* is (\d) bytes", readme) == [str(word)]
    solution = desk.folder / "for-staff/mm.c"
    shutil.copy(solution if solution.exists() else REFERENCE, home)
    text = readme + (home / "WORKSHEET.md").read_text()
    commands = {"make", *re.findall(r"`((?:make|\./mdriver|\./mmsim )[^`]*)`", text),
                *(f"make check {words}" for words in re.findall(r"`(LAYOUT=\w+)`", text))}
    for command in sorted(commands, key=lambda one: one != "make"):
        done = run("sh", "-c", command, cwd=home, env={"CFLAGS": "-O1"})
        assert done.returncode == 0, (command, done.stdout, done.stderr)
    for path in re.findall(r"`(traces/[\w/]*)`", text):
        assert (home / path).exists()
