"""The course's time zone. It is made this process's own, so every local time is in it."""
from __future__ import annotations

import os
import re
import time
from pathlib import Path

from .errors import Problem

ZONES = Path(os.environ.get("TZDIR", "/usr/share/zoneinfo"))
# An offset follows a space or a clock, so the -14 of 2027-03-14 is none.
OFFSET = (r"(?:(?<=\s)|(?<=:\d\d)|(?<=\.\d{3})|(?<=\.\d{6})|(?<=[ap]m))"
          r"(?:utc|gmt|z|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>\d\d))?)")
ENDING = re.compile(rf"(?:{OFFSET}|\(?(?P<name>[a-z]+(?:/[\w+-]+)+)\)?)$", re.I)


def split_zone(text: str) -> tuple[str, str]:
    """The text without its zone, and that zone: like +02:00 or Europe/Berlin, or empty."""
    text = text.strip()
    ending = ENDING.search(text)
    if not ending:
        return text, ""
    offset = f"{ending['sign'] or '+'}{int(ending['hours'] or 0):02}:{ending['minutes'] or '00'}"
    return text[:ending.start()], ending["name"] or offset


def is_offset(zone: str) -> bool:
    return zone.startswith(("+", "-"))


def machine_zone() -> str:
    """Empty if it has no name."""
    linked = str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    return os.environ.get("TZ", linked).lstrip(":")


def use_zone(zone: str) -> None:
    if is_offset(zone):
        westward = "-" if zone.startswith("+") else "+"  # TZ counts the other way
        zone = f"<{zone.replace(':', '')}>{westward}{zone[1:]}"
    elif "/" in zone and not (ZONES / zone).is_file():
        raise Problem(f"this machine knows no time zone {zone}. Check its spelling and capitals, "
                      "as in America/New_York, or install the package tzdata")
    if zone:
        os.environ["TZ"] = zone
        time.tzset()
