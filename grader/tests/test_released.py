"""What worked with a release works for ever, and what users stored with it opens whole.

The files in released/VERSION were written by that version. Never update them.
"""
import csv
import hashlib
import json
import re
import shutil

import pytest

from kit import BUILD, ROOT, changed, make, run
from styles import COPYING_REALLOC, OVER_ALLOCATING

RELEASES = sorted((ROOT / "grader/tests/released").iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)

EDITS = {
    "reference": [],
    "wasteful": OVER_ALLOCATING + COPYING_REALLOC,
    "unfinished": [("void *mm_realloc(", "void *other("),
                   ("if (SIZE(*boundary_tag(block)) != size) {", "if (false) {")],
}

# What each class was graded with, besides its files.
CLASS_SETTINGS = {"1.0.0": [], "1.1.0": ["DUE=2026-03-15 23:59 +00:00", "LATE=10%/day"]}


def stored_json(release, name):
    return json.loads((release / name).read_text())


def every_entry_of(name):
    """Parameters for each key of that file, in each release."""
    return pytest.mark.parametrize("release, key, stored", [
        pytest.param(release, key, stored, id=f"{release.name} {key}")
        for release in RELEASES for key, stored in stored_json(release, name).items()])


def reference_of(release, *edits):
    return changed(*edits, source=(release / "mm.c").read_text())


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
    graded = desk.grade(reference_of(release, *EDITS[allocator]), "--config", release / config)
    found = without_timing(graded)
    assert graded.verdict == "pass"
    assert (list(found), numbers_in(found)) == (list(stored), numbers_in(stored))


@every_entry_of("rubrics.json")
def test_a_stored_config_keeps_its_scales(desk, release, key, stored):
    rubric = desk.mdriver("--rubric", "--config", release / key).stdout
    assert re.findall(r"\d[\d.]*\d|\d", rubric) == stored


def test_a_key_that_is_left_out_keeps_its_default(desk):
    stored = desk.mdriver("--rubric", "--config", RELEASES[0] / "course.ini")
    assert "| total | 100 |" in stored.stdout
    assert desk.mdriver("--rubric", "--config", desk.write("empty.ini", "")).stdout == stored.stdout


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
    now = desk.grade(source, "--config", release / "course.ini", "--traces",
                     ROOT / "traces/short/02-split.trace", "--traces",
                     ROOT / "traces/short/14-realloc-move.trace").result
    assert fields(stored) - fields(now) == set()
    for name in ["schema", "verdict", "max_score", "utilization", "checker_missed"]:
        assert now[name] == stored[name]
    for name in ["submission_sha256", "config_sha256", "traces_sha256", "seed_fingerprint"]:
        assert now["provenance"][name] == stored["provenance"][name]
    for new, old in zip(now["traces"], stored["traces"]):
        for name in ["name", "verdict", "ops", "peak_payload", "heap_size", "at_peak"]:
            assert new[name] == old[name]
    for name in ["kind", "op", "trace_line", "call", "source"]:
        assert now["traces"][1]["failure"][name] == stored["traces"][1]["failure"][name]


@every_release
def test_the_recipes_and_traces_give_the_same_requests(release):
    for line in (release / "traces.sha256").read_text().splitlines():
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


@every_release
def test_every_flag_and_make_target_is_still_there(release):
    names = stored_json(release, "names.json")
    for program in ["mdriver", "mmtrace", "mmsim"]:
        offered = re.findall(r"(?<![\w-])--?[a-zA-Z][\w-]*", run(BUILD / program, "--help").stdout)
        assert set(names[program]) - set(offered) == set()
    targets = re.findall(r"^([a-z][\w-]*):", make("-pq", "help").stdout, re.M)
    assert set(names["make"]) - set(targets) == set()
