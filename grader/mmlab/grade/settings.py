"""Completes a command with what the class's folder remembers. If something that the grades
depend on was left off and cannot be had, it stops the run."""
from __future__ import annotations

import os
import re
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Iterator

from mmlab import config
from mmlab.errors import Problem
from mmlab.files import kept_seed, temporary
from mmlab.grade.handins import Lockers
from mmlab.grade.record import CONFIG_COPY, Record
from mmlab.kit import CONFIG, SEED_FILE, Course, Json
from mmlab.lms.times import read_deadline, shown
from mmlab.lms.zone import local, machine_zone, split_zone, use_zone
from mmlab.ship.scales import require_scales

PUBLIC_FINGERPRINT = "432742196eb3ad16"


@dataclass
class Given:
    """As on the command line: None if it was left off."""
    config: str | None
    layout: str | None
    traces: list[str]
    seed: bytes | None
    checkpoint: bool = False


def absolute(path: str) -> str:
    return path if path == "none" else str(Path(path).absolute())


def recall_config(given: Given, record: Record, course: Course) -> None:
    """Brings the record's copy up to date with `course.config`, if that was given."""
    digest, kept = config.hash_of(course.config), record.config.get(config.NAME, b"")
    is_same = bool(kept) and digest == record.basis.get("config_sha256")
    settings = config.settings_in(course.config.read_bytes()) if digest else {}
    if kept and given.config is None:
        differs = config.settings_in(config.whole(settings)) != config.settings_in(kept)
        if digest and not is_same and differs:
            print(f"{course.config} has changed, but the grades still follow the copy in "
                  f"{record.out / CONFIG_COPY}. To use it as it is now, give it as CONFIG.")
        return
    if is_same:
        settings = config.settings_in(kept) | settings
    else:
        require_scales(course, course.describe())
    record.config = config.copy_of(course.config, settings)
    record.basis["config_sha256"] = digest


def recall_seed(record: Record, course: Course) -> bytes | None:
    """For a command that gives none. A new folder gets the course's, or a secret one of its own."""
    fingerprint, path = record.basis.get("seed_fingerprint"), record.out / SEED_FILE
    if fingerprint is None:
        record.new_seed = course.own_seed() or kept_seed(path)
        return record.new_seed
    return path.read_bytes() if fingerprint != PUBLIC_FINGERPRINT and path.exists() else None


@contextmanager
def recall_course(given: Given, record: Record) -> Iterator[tuple[Course, Json]]:
    """Also gives the course's description. Nothing is saved."""
    traces = record.setting("TRACES", "\n".join(map(absolute, given.traces)) or None)
    record.compiler = os.environ.get("CC", "").strip() or record.compiler
    path = record.setting("CONFIG", given.config and absolute(given.config))
    course = Course(Path(path or CONFIG), record.setting("LAYOUT", given.layout),
                    list(map(Path, traces.split("\n"))) if traces else [],
                    compiler=record.compiler)
    course.seed = recall_seed(record, course) if given.seed is None else given.seed
    if given.checkpoint and record.students and "CHECKPOINT" not in record.settings:
        raise Problem(f"{record.out} is for the whole lab. Give the checkpoint another OUT")
    course.checkpoint = bool(record.setting("CHECKPOINT", "1" if given.checkpoint else None))
    recall_config(given, record, course)
    with temporary(record.config) as folder:
        course.config = folder / config.NAME
        description = course.describe()
        fingerprint = description["provenance"]["seed_fingerprint"]
        if given.seed is None and record.basis.get("seed_fingerprint", fingerprint) != fingerprint:
            raise Problem(f"{record.out} was graded with a secret seed, and none was given now. "
                          "Give it again, or give the seed 'public' to grade it all without one")
        record.basis["seed_fingerprint"] = fingerprint
        yield course, description


def describe_settings(record: Record) -> str:
    settings = {**record.settings, "CC": record.compiler or "none"}
    fingerprint = record.basis["seed_fingerprint"]
    seed = "the public seed" if fingerprint == PUBLIC_FINGERPRINT else \
        f"the secret seed with the hash {fingerprint}"
    if record.new_seed:
        seed = f"a secret seed, which is kept in {record.out / SEED_FILE}"
    return "Using " + ", ".join(
        [*(f"{key}='{text}'" for key, text in settings.items() if text != "none"), seed])


def recall_due(given: str | None, record: Record) -> datetime | None:
    """Also sets the course's zone."""
    text = record.setting("DUE", given)
    named = split_zone(text or "")[1]
    if named:
        record.zone, record.is_zone_named = named, True
    if text is not None:
        record.zone = record.zone or machine_zone()
    use_zone(record.zone)
    if text is None:
        return None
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
    return f"Times are in {zone}{source}." + (f" Due: {local(due):%A} {shown(due)}." if due else "")


def refuse_a_doubtful_zone(record: Record, lockers: Lockers) -> None:
    if record.is_zone_named:
        return
    times = [attempt.time for locker in lockers.by_id.values() for attempt in locker.attempts]
    for time in filter(None, times):
        stated = datetime.fromisoformat(time)
        if stated.tzinfo and stated.utcoffset() != local(stated).utcoffset():
            raise Problem(f"the download has times at {stated:%z}, when this machine is at "
                          f"{local(stated):%z}. Say which zone DUE is in, as in "
                          f"DUE='{record.settings['DUE']} America/New_York'")


def refuse_lost_decisions(record: Record, supplied: list[str]) -> None:
    """`supplied` has the files and folders in OUT that hold decisions now."""
    for name in record.supplied:
        if not (record.out / name).exists():
            raise Problem(f"{record.out / name} is gone, and grades depend on it. Put it back. To "
                          "drop what it held, put an empty one there")
    record.supplied = supplied
