"""Completes a command with what the class's folder remembers. If something that the grades
depend on was left off and cannot be had, it stops the run."""
from __future__ import annotations

import contextlib
import hashlib
import json
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from .errors import Problem
from .handins import Lockers
from .kit import CONFIG, Course, Json
from .record import Record
from .times import local, read_deadline, shown
from .zone import machine_zone, split_zone, use_zone

# The course.ini of each earlier release. A class that began with one stays with it.
EARLIER_DEFAULTS = Path(__file__).with_name("defaults")


@dataclass
class Given:
    """As on the command line: None if it was left off."""
    config: str | None
    layout: str | None
    traces: list[str]
    seed: bytes | None


def basis_of(result: Json) -> Json:
    hashes = ["config_sha256", "traces_sha256", "seed_fingerprint"]
    return {**{name: result["provenance"][name] for name in hashes},
            "parts": [part["name"] for part in result["parts"]]}


def stored_basis(record: Record) -> Json:
    """Before 1.2.0, only the results had it."""
    for path in [] if record.basis else sorted(record.out.glob("students/*/result.json")):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            result = json.loads(path.read_bytes())
            if result["verdict"] != "error":
                return basis_of(result)
    return record.basis


def absolute(path: str) -> str:
    return path if path == "none" else str(Path(path).absolute())


def recall_config(given: str | None, record: Record, basis: Json) -> Path:
    if given is None and record.setting("CONFIG", None) is None:
        given = next((str(path) for path in EARLIER_DEFAULTS.glob("*.ini")
                      if hashlib.sha256(path.read_bytes()).hexdigest()
                      == basis.get("config_sha256")), None)
    config = Path(record.setting("CONFIG", given and absolute(given)) or CONFIG)
    if given is None and not config.exists():
        raise Problem(f"{record.out} was graded with CONFIG={config}, which is gone. Say where it "
                      "is now")
    return config


def refuse_what_was_left_off(given: Given, record: Record, before: Json, now: Json) -> None:
    changed = {name for name in before if before[name] != now[name]}
    graded = f"{record.out} was graded with"
    if "seed_fingerprint" in changed and given.seed is None:
        raise Problem(f"{graded} a secret seed, and none was given now. Give it again, or give "
                      "the seed 'public' to grade it all without one")
    config = record.settings.get("CONFIG")
    if "config_sha256" in changed and given.config is None and config != "none":
        raise Problem(f"{graded} {config}, which has changed since. To grade with it as it is now, "
                      "give it as CONFIG" if config else
                      f"{graded} another config than the kit's. Give that one as CONFIG, or "
                      "CONFIG=none for the kit's")
    if record.basis or changed & {"config_sha256", "seed_fingerprint"}:
        return
    for name, fact, value in [("TRACES", "traces_sha256", given.traces),
                              ("LAYOUT", "parts", given.layout)]:
        if fact in changed and not value:
            raise Problem(f"{graded} {name}=, it seems. Give that again, or {name}=none")


def recall_course(given: Given, record: Record) -> tuple[Course, Json]:
    """Also returns the course's description."""
    before = stored_basis(record)
    traces = record.setting("TRACES", "\n".join(map(absolute, given.traces)) or None)
    course = Course(recall_config(given.config, record, before),
                    record.setting("LAYOUT", given.layout),
                    list(map(Path, traces.split("\n"))) if traces else [], given.seed)
    description = course.describe()
    refuse_what_was_left_off(given, record, before, basis_of(description))
    record.basis = basis_of(description)
    record.settings.setdefault("CONFIG", "none")
    return course, description


def recall_due(given: str | None, record: Record) -> datetime | None:
    """Also puts this process into the course's zone."""
    text = record.setting("DUE", given)
    named = split_zone(text or "")[1]
    if named:
        record.zone, record.is_zone_named = named, True
    use_zone(record.zone)
    if text is None:
        return None
    record.zone = record.zone or machine_zone()
    due = read_deadline(text)
    if due is None:
        raise Problem(f"DUE is '{text}', which is not clearly one time. Write it like "
                      "'2027-03-14 23:59 Europe/Berlin'")
    if not re.search(r"20\d\d", text):
        record.settings["DUE"] = shown(due)  # Next year, the text would mean another day.
    return due


def describe_zone(record: Record, due: datetime | None) -> str:
    zone = record.zone or machine_zone() or datetime.now().astimezone().tzname()
    source = "" if record.is_zone_named else ", since DUE names no zone"
    return f"Times are in {zone}{source}." + (f" Due: {due:%A} {shown(due)}." if due else "")


def refuse_a_doubtful_zone(record: Record, lockers: Lockers) -> None:
    if record.is_zone_named:
        return
    times = [attempt.time for locker in lockers.by_id.values() for attempt in locker.attempts]
    for time in filter(None, times):
        stated = datetime.fromisoformat(time)
        if stated.tzinfo and stated.utcoffset() != local(time).utcoffset():
            raise Problem(f"the download has times at {stated:%z}, when this machine is at "
                          f"{local(time):%z}. Say which zone DUE is in, as in "
                          f"DUE='{record.settings['DUE']} America/New_York'")


def refuse_lost_decisions(record: Record, supplied: list[str]) -> None:
    """`supplied` has the files and folders in OUT that hold decisions now."""
    for name in record.supplied:
        if not (record.out / name).exists():
            raise Problem(f"{record.out / name} is gone, and grades depend on it. Put it back. To "
                          "drop what it held, put an empty one there")
    record.supplied = supplied
