"""What worked with a release works for ever, and what users stored with it opens whole.

The files in released/VERSION were written by that version. Never update them.
"""
import csv
import hashlib
import json
import re
import shutil

import pytest

from allocators.styles import COPYING_REALLOC, OVER_ALLOCATING
from helpers.kit import BUILD, ROOT, changed, make, run
from mmlab.config import hash_of
from mmlab.grade.migration import keep_config
from mmlab.grade.record import Record
from mmlab.grade.settings import Given

RELEASES = sorted((ROOT / "grader/tests/released").iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)

EDITS = {
    "reference": [],
    "wasteful": OVER_ALLOCATING + COPYING_REALLOC,
    "unfinished": [("void *mm_realloc(", "void *other("),
                   ("if (SIZE(*boundary_tag(block)) != size) {", "if (false) {")],
}

# What each class was graded with, besides its files.
CLASS_SETTINGS = {"1.0.0": [], "1.1.0": ["DUE=2026-03-15 23:59 +00:00", "LATE=10%/day"],
                  "1.2.0": []}


def stored_json(release, name):
    return json.loads((release / name).read_text())


def every_entry_of(name):
    """Parameters for each key of that file, in each release."""
    return pytest.mark.parametrize("release, key, stored", [
        pytest.param(release, key, stored, id=f"{release.name} {key}")
        for release in RELEASES if (release / name).exists()
        for key, stored in stored_json(release, name).items()])


def reference_of(release, *edits):
    """A release that changed no line of it has no copy."""
    path = max(path for path in release.parent.glob("*/mm.c") if path.parent <= release)
    return changed(*edits, source=path.read_text())


def upgraded(desk, config):
    """With the lines that the changelog says to add."""
    lines = re.search(r"```ini\n(.*?)```", (ROOT / "grader/docs/CHANGELOG.md").read_text(), re.S)[1]
    text = config.read_text()
    return desk.write("upgraded.ini", text + "".join(
        line for line in lines.splitlines(True) if f"\n{line.split()[0]} =" not in text))


def without_timing(graded):
    """The realloc part has a share for speed, so its passes and utilization stand in for it."""
    return {part["name"]: [part["max_score"], part["basis"].partition("; speed")[0]
                           if part["name"] == "realloc" else part["score"]]
            for part in graded.result["parts"] if part["name"] != "speed"}


def numbers_in(points):
    return re.findall(r"[\d.]+%|\[[\d.]+, [\d.]+\]", json.dumps(points))


@every_entry_of("points.json")
def test_a_sound_allocator_keeps_its_points_under_a_stored_config(desk, release, key, stored):
    config, allocator = key.split()
    graded = desk.grade(reference_of(release, *EDITS[allocator]), "--config",
                        upgraded(desk, release / config))
    found = without_timing(graded)
    if key.startswith("editions/advanced"):  # An own layout has no exam of the checker.
        stored.pop("checker", None)
    assert graded.verdict == "pass"
    assert (list(found), numbers_in(found)) == (list(stored), numbers_in(stored))


@every_entry_of("rubrics.json")
def test_a_stored_config_keeps_its_scales(desk, release, key, stored):
    rubric = desk.mdriver("--rubric", "--config", upgraded(desk, release / key)).stdout
    if (release.name, key) == ("1.0.0", "editions/advanced.ini"):  # less the checker's 5 points
        stored = [*stored[:7], "95", *stored[9:]]
    assert re.findall(r"\d[\d.]*\d|\d", rubric) == stored


def fields(value, path=""):
    """Every path in a JSON value, with the type of what is there."""
    if isinstance(value, dict):
        return {field for key in value for field in fields(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {field for item in value for field in fields(item, f"{path}[]")}
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    return {(path, "number" if is_number else type(value).__name__)}


@every_release
def test_a_result_keeps_its_fields_and_their_values(desk, release):
    stored = stored_json(release, "result.json")
    source = reference_of(release, ("old_size - WORD_SIZE);", "old_size - 2 * WORD_SIZE);"))
    config = release / "course.ini"
    now = desk.grade(source, "--config", upgraded(desk, config), "--traces",
                     ROOT / "traces/short/02-split.trace", "--traces",
                     ROOT / "traces/short/14-realloc-move.trace").result
    assert fields(stored) - fields(now) == set()
    for name in ["schema", "verdict", "max_score", "utilization", "checker_missed"]:
        assert now[name] == stored[name]
    for name in ["submission_sha256", "traces_sha256", "seed_fingerprint"]:
        assert now["provenance"][name] == stored["provenance"][name]
    described = json.loads(desk.mdriver("--describe", "--config", config).stdout)
    assert described["provenance"]["config_sha256"] == stored["provenance"]["config_sha256"]
    for new, old in zip(now["traces"], stored["traces"]):
        for name in ["name", "verdict", "ops", "peak_payload", "heap_size", "at_peak"]:
            assert new[name] == old[name]
    for name in ["kind", "op", "trace_line", "call", "source"]:
        assert now["traces"][1]["failure"][name] == stored["traces"][1]["failure"][name]


@pytest.mark.parametrize("digests", sorted(RELEASES[0].parent.glob("*/traces.sha256")))
def test_the_recipes_and_traces_give_the_same_requests(digests):
    for line in digests.read_text().splitlines():
        digest, name = line.split()
        words = ["generate", "--seed", "for ever"] if name.endswith(".recipe") else ["convert"]
        written = run(BUILD / "mmtrace", *words, ROOT / "traces" / name).stdout
        assert hashlib.sha256(written.encode()).hexdigest() == digest, name


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@every_release
def test_a_class_folder_resumes_whole(desk, release):
    stored = release / "class"
    out = shutil.copytree(stored / "graded", desk.folder / "graded")
    done = make("grade", f"SUBMISSIONS={stored}/download", f"GRADEBOOK={stored}/gradebook.csv",
                f"CONFIG={stored}/course.ini", "SEED=for ever", f"OUT={out}",
                *CLASS_SETTINGS[release.name])
    assert done.returncode == 0, done.stdout + done.stderr
    old_rows, new_rows = read_rows(stored / "graded/grades.csv"), read_rows(out / "grades.csv")
    assert [row["file"] for row in new_rows] == ["mm.c", "by-hand/1002.c", "mm.c"]
    assert list(new_rows[0])[:len(old_rows[0])] == list(old_rows[0])
    for new, old in zip(new_rows, old_rows):
        assert {name: new[name] for name in old if name != "note"} == \
            {name: old[name] for name in old if name != "note"}
    for name in ["by-hand/1002.c", "students/1002/mm.c", "gradebook-filled.csv"]:
        assert (out / name).read_bytes() == (stored / "graded" / name).read_bytes()


def old_class(desk, name):
    """Returns its folder, and a function that runs make on it."""
    stored = RELEASES[0].parent / name
    out = shutil.copytree(stored / "graded", desk.folder / "graded")
    return out, lambda *words: make(*words, f"SUBMISSIONS={stored}/download", f"OUT={out}")


@every_release
def test_a_migrated_folder_needs_no_config_again(desk, release):
    out, run_make = old_class(desk, f"{release.name}/class")
    before = [row["score"] for row in read_rows(out / "grades.csv")]
    assert "Give it as CONFIG" in run_make("grade", "SEED=for ever").stderr
    first = run_make("grade", "SEED=for ever", f"CONFIG={release}/class/course.ini").stdout
    second = run_make("grade", "SEED=for ever").stdout
    assert "brought up to date" in first and "brought up to date" not in second
    assert "Graded 0 files" in second
    assert [row["score"] for row in read_rows(out / "grades.csv")] == before


@pytest.mark.parametrize("release, total", zip(RELEASES, ["40", "60", "60"]))
def test_a_class_that_began_with_a_releases_own_config_stays_with_it(desk, release, total):
    record = Record(desk.folder, {"basis": {"config_sha256": hash_of(release / "course.ini")}})
    keep_config(record, Given(None, None, [], None))
    kept = desk.mdriver("--rubric", "--config", desk.write("kept.ini", record.config["course.ini"]))
    assert f"| correctness | {total} |" in kept.stdout
    assert kept.stdout == desk.mdriver("--rubric", "--config",
                                       upgraded(desk, release / "course.ini")).stdout


def test_an_extension_that_was_read_as_days_gets_its_unit_once(desk):
    out, run_make = old_class(desk, "1.1.0/class-with-days")
    config = f"CONFIG={RELEASES[1]}/class-with-days/course.ini"
    assert "now says '2 days'" in run_make("grade", config).stdout
    assert read_rows(out / "grades.csv")[0]["final"] == "36"
    assert read_rows(out / "adjustments.csv") == [{"student": "ida", "extension": "2 days"}]
    desk.write("graded/adjustments.csv", "student,extension\nida,48\n")
    run_make("grade")
    assert read_rows(out / "grades.csv")[0]["final"] == ""


def test_a_regrade_of_an_old_folder_says_that_the_kit_has_changed(desk):
    out, run_make = old_class(desk, "1.1.0/class")
    path = out / "students/1001/result.json"
    command = ["regrade", "STUDENT=1001", "SEED=for ever", f"CONFIG={RELEASES[1]}/class/course.ini"]
    assert "grade holds" in run_make(*command).stdout
    stored = json.loads(path.read_text())
    stored["score"] = stored["parts"][0]["score"] = 39.7
    path.write_text(json.dumps(stored))
    files = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    said = run_make(*command).stdout
    assert "The kit has changed: it was 1.1.0" in said and "timing" not in said
    assert files == {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.mark.parametrize("edition", sorted(RELEASES[2].glob("editions/*")))
def test_a_stored_edition_opens_with_a_notice(desk, edition):
    done = desk.mdriver("--rubric", "--config", edition)
    assert "| total | 100 |" in done.stdout and "speed_floor" in done.stderr


@every_release
def test_every_flag_and_make_target_is_still_there(release):
    names = stored_json(release, "names.json")
    for program in ["mdriver", "mmtrace", "mmsim"]:
        offered = re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", run(BUILD / program, "--help").stdout)
        assert set(names[program]) - set(offered) == set()
    targets = re.findall(r"^([a-z][\w-]*):", make("-pq", "help").stdout, re.M)
    assert set(names["make"]) - set(targets) == set()
