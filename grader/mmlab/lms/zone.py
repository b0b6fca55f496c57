"""The course's time zone. A time that names no other is in it."""
from __future__ import annotations

import os
import re
from datetime import datetime, timezone, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo

from mmlab.errors import Problem

# An offset follows a space or a clock, so the -14 of 2027-03-14 is none.
OFFSET = (r"(?:(?<=\s)|(?<=:\d\d)|(?<=\.\d{3})|(?<=\.\d{6})|(?<=[ap]m))(?:utc|gmt|z|(?:utc|gmt)?"
          r"(?P<sign>[-+])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>[0-5]\d))?)")
ENDING = re.compile(rf"(?:{OFFSET}|\(?(?P<name>[a-z]+(?:/[a-z][\w+-]*)+)\)?)$", re.I)

course_zone: tzinfo | None = None  # None is the machine's


def split_zone(text: str) -> tuple[str, str]:
    """The text without its zone, and that zone: like +02:00 or Europe/Berlin, or empty."""
    text = text.strip()
    ending = ENDING.search(text)
    if not ending:
        return text, ""
    offset = f"{ending['sign'] or '+'}{int(ending['hours'] or 0):02}:{ending['minutes'] or '00'}"
    return text[:ending.start()], ending["name"] or offset


def zone_named(name: str) -> tzinfo | None:
    try:
        return datetime.strptime(name, "%z").tzinfo if name[:1] in "+-" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def machine_zone() -> str:
    """Empty if it has no name."""
    linked = str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    name = os.environ.get("TZ", linked).lstrip(":")
    return name if zone_named(name) else ""


def use_zone(name: str) -> None:
    global course_zone
    course_zone = zone_named(name)
    if name and not course_zone:
        raise Problem(f"this machine knows no time zone {name}. Write it like America/New_York, or "
                      "install the package tzdata. Names like US/Eastern may need tzdata-legacy")


def instant(time: datetime) -> datetime:
    """In UTC, since Python subtracts two times of one zone by the wall clock."""
    return time.replace(tzinfo=time.tzinfo or course_zone).astimezone(timezone.utc)


def local(time: datetime) -> datetime:
    return time.astimezone(course_zone)


def wall_clock(time: datetime) -> datetime:
    return local(time).replace(tzinfo=None)
