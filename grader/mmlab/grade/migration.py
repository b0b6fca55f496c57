"""Brings a class's folder from an earlier release up to date, once. No other module knows what
those releases wrote. record.json is written last, so a migration that is cut off starts again."""
import csv
import json
import re
from dataclasses import asdict
from pathlib import Path

from mmlab import config
from mmlab.errors import Problem
from mmlab.files import temporary, write_atomically
from mmlab.grade.adjustments import decisions_in, open_sheet, plain_titles
from mmlab.grade.classrun import stored_result
from mmlab.grade.deadlines import is_bare_number
from mmlab.grade.handins import NEVER_SAY_WHEN, Attempt, Locker, folder_name, put_sources
from mmlab.grade.record import SCHEMA, Listing, Record
from mmlab.grade.settings import Given
from mmlab.kit import CONFIG, Course, Json, sources_in, stored_json
from mmlab.lms.downloads import Student

# What a key that was left out meant before 2.0.0, where that differs from today.
OLD_DEFAULTS = {
    "checked_traces": "short edge", "correctness_points": "40", "situation_share": "0%",
    "utilization_points": "20", "utilization_zero": "30%", "utilization_full": "60%",
    "speed_points": "15", "speed_full": "0.1", "speed_needs_utilization": "0%",
    "realloc_points": "15", "compare_with": ""}
# The course.ini of 1.0.0, 1.1.0 and 1.2.0, by the start of its hash.
SHIPPED: Json = {"8601c24a6ac726c0": OLD_DEFAULTS,
                 "019cd49747a4bbe6": {"checked_traces": "short edge"}, "b13f93730e33d24d": {}}


def first_grades(out: Path) -> list[dict[str, str]]:
    """The rows of grades.csv, if 1.0.0 wrote it. That release kept no other record."""
    if (out / "record.json").exists() or not (out / "grades.csv").exists():
        return []
    with open(out / "grades.csv", encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))
    needed = {"student", "name", "score", "late", "group", "file", "note"}
    return [{title: re.sub(r"^'(?=[-=+@])", "", row[title] or "") for title in needed}
            for row in rows if needed <= set(row) and "final" not in row]


def is_old(out: Path) -> bool:
    schema: int = stored_json(out / "record.json").get("schema", SCHEMA)
    return schema < SCHEMA or bool(first_grades(out))


def keep_config(record: Record, given: Given) -> None:
    """The class stays with the values that it has been graded by."""
    digest = record.basis["config_sha256"]
    named = [given.config, record.setting("CONFIG", None), CONFIG]
    paths = [Path(name).absolute() for name in named if name]
    path = next((path for path in paths if config.hash_of(path) == digest), None)
    if digest[:16] in SHIPPED:
        record.config = {config.NAME: config.whole(SHIPPED[digest[:16]])}
    elif path:
        record.config = config.copy_of(path, OLD_DEFAULTS | config.settings_in(path.read_bytes()))
    elif given.config is None:
        raise Problem("this class was graded with a config that is gone or has changed. Give it as "
                      "CONFIG, or give CONFIG=none for the kit's")


def refuse_what_was_left_off(record: Record, given: Given, result: Json) -> None:
    """Before 1.2.0, a folder did not remember these two."""
    with temporary(record.config) as folder:
        now = Course(folder / config.NAME, given.layout, seed=given.seed).describe()
    differing = {fact for fact in ["seed_fingerprint", "traces_sha256"]
                 if now["provenance"][fact] != result["provenance"][fact]}
    lacks = {"TRACES": differing == {"traces_sha256"} and not given.traces,
             "LAYOUT": len(now["parts"]) > len(result["parts"]) and not given.layout}
    for name in filter(lacks.get, lacks):
        raise Problem(f"this class was graded with {name}=, it seems. Give that again, or "
                      f"{name}=none")


def take_in_first_grades(record: Record) -> None:
    for row in first_grades(record.out):
        student = Student(row["student"], row["name"])
        folder = record.out / "students" / folder_name(student)
        if row["score"]:  # It went into the gradebook as it was.
            record.students[student.id] = {"final": float(row["score"]), "key": "old"}
            record.listings[student.id] = Listing(written=[float(row["score"])])
        if folder.exists():
            sources = sources_in(folder)
            attempt = Attempt("0", late=bool(row["late"]), is_on_time=not row["late"],
                              file=row["file"] if sources else "",
                              note="" if sources else row["note"], has_code=bool(sources))
            put_sources(folder / "attempts" / attempt.name, sources)
            locker = Locker(student, "", row["group"], attempts=[attempt])
            write_atomically(folder / "handin.json", json.dumps(asdict(locker)).encode())


def take_in_handins(record: Record, typed_times: list[str]) -> None:
    """1.1.0 knew less of an attempt, and gave a typed time to the one that counted."""
    for path in record.out.glob("students/*/handin.json"):
        locker = stored_json(path)
        if "typed_for" in locker or not locker:
            continue
        locker["typed_for"], graded = {}, record.students.get(locker["student"]["id"], {})
        for one in locker["attempts"]:
            one["platform"] = locker["platform"]
            one["is_skeleton"] = one["note"] == "the skeleton is unchanged"
            one["is_on_time"] = one["platform"] in ("Canvas", *NEVER_SAY_WHEN) and not one["late"]
            has_counted = graded.get("final") is not None and one["digest"] == graded["digest"]
            if has_counted and one["late"]:
                locker["typed_for"] = dict.fromkeys(typed_times, [one["name"]])
        write_atomically(path, json.dumps(locker).encode())


def take_in_adjustments(record: Record, schema: int) -> list[str]:
    """1.1.0 read an extension of 2 as two days, and 1.2.0 went on doing so where it had."""
    sheet, said = open_sheet(record.out / "adjustments.csv"), []
    rows = decisions_in(sheet)
    take_in_handins(record, [row.cells["submitted"] for row in rows if row.cells["submitted"]])
    applied = [text for one in record.students.values() for text in one.pop("bare_numbers", [])]
    for row in rows:
        text = row.cells["extension"]
        if sheet.titles and is_bare_number(text) and (schema == 1 or text in applied):
            column = plain_titles(sheet.titles.values).index("extension")
            sheet.put(row.line, column, f"{text} days")
            said.append(f"  {row.quote('extension')} now says '{text} days', as it was read.")
    if said:
        write_atomically(record.out / sheet.name, sheet.to_bytes())
    return said


def migrate(out: Path, given: Given) -> list[str]:
    """Returns what to tell staff."""
    stored = stored_json(out / "record.json")
    for listing in stored.get("listings", {}).values():
        del listing["final_before"]
    record = Record(out, stored)
    results = map(stored_result, sorted(out.glob("students/*")))
    result: Json = next((one for one in results if "provenance" in one), {})
    if result:
        facts = record.basis or result["provenance"]
        record.basis = {name: facts[name] for name in ["config_sha256", "seed_fingerprint"]}
        compiler = result["provenance"]["compiler"]
        record.compiler = "clang" if "clang" in compiler else compiler.partition(" ")[0]
    if record.basis:
        keep_config(record, given)
    if record.config and "basis" not in stored:
        refuse_what_was_left_off(record, given, result)
    said = take_in_adjustments(record, stored.get("schema", 0))
    take_in_first_grades(record)
    for key, grades in stored.get("written", {}).items():  # 1.1.0 kept them in no order.
        final = record.students.get(key, {}).get("final")
        record.listings[key] = Listing(written=sorted(grades, key=lambda grade: grade == final))
    record.save()
    return [f"{out} is from an earlier release, and has been brought up to date. It keeps its "
            "rubric until you give another config. See grader/docs/CHANGELOG.md.", *said]
