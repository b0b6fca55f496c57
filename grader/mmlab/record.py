"""record.json: what a class's folder remembers from one run to the next."""
from __future__ import annotations

import csv
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .errors import Problem
from .files import write_atomically
from .kit import Json


@dataclass
class Listing:
    """What the newest export that has a student says of them. It holds until a newer one comes."""
    export: int = -1  # counted in the order in which they were first given
    column: str = ""
    most: float | None = None  # the column's maximum
    is_capped: bool = False  # the LMS refuses a grade above that
    staff_grade: str = ""  # what the cell holds, unless the kit wrote it
    written: list[float] = field(default_factory=list)  # by the kit; the latest is last
    final_before: float | None = None  # from a version that kept `written` in no order
    other_name: str = ""  # of the person who has their id there
    extension: str = ""  # these three are Moodle's
    due_date: str = ""
    all_due_dates: list[str] = field(default_factory=list)


def rows_of_version_1(out: Path) -> list[dict[str, str]]:
    """grades.csv as 1.0.0 wrote it, or nothing."""
    if not (out / "grades.csv").exists():
        return []
    with open(out / "grades.csv", encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))
    needed = {"student", "name", "score", "late", "group", "file", "note"}
    return [{title: re.sub(r"^'(?=[-=+@])", "", row[title] or "") for title in needed}
            for row in rows if needed <= set(row) and "final" not in row]


class Record:
    def __init__(self, out: Path) -> None:
        self.out, self.path = out, out / "record.json"
        self.old_rows = rows_of_version_1(out)
        scores = {row["student"]: float(row["score"]) for row in self.old_rows if row["score"]}
        # 1.0.0 had no record, and wrote each score into the gradebook as it was.
        stored: Json = {"settings": {}, "written": {key: [scores[key]] for key in scores},
                        "students": {key: {"final": scores[key], "key": "old"} for key in scores}}
        try:
            self.take(json.loads(self.path.read_bytes()) if self.path.exists() else stored)
        except (ValueError, KeyError, TypeError, AttributeError) as cause:
            raise Problem(f"{self.path} is damaged. Delete it, and give every setting again. The "
                          "grades in the gradebook then count as entered by staff") from cause

    def take(self, stored: Json) -> None:
        self.settings: dict[str, str] = stored["settings"]
        self.students: dict[str, Json] = stored["students"]  # each grade, and what it came from
        self.basis: Json = stored.get("basis", {})  # hashes of the config, traces and seed
        self.zone: str = stored.get("zone", "")
        self.is_zone_named: bool = stored.get("is_zone_named", False)
        self.exports: list[str] = stored.get("exports", [])
        self.supplied: list[str] = stored.get("supplied", [])  # where staff have put decisions
        self.listings = {key: Listing(**one) for key, one in stored.get("listings", {}).items()}
        for key, grades in stored.get("written", {}).items():
            final = self.students.get(key, {}).get("final")
            self.listings[key] = Listing(written=grades, final_before=final)

    def setting(self, name: str, given: str | None) -> str | None:
        """One that is not given stays as in the last run, so that forgetting it changes nothing."""
        if given is not None:
            self.settings[name] = given
        value = self.settings.get(name)
        return None if value == "none" else value

    def age_of(self, export: str) -> int:
        if export not in self.exports:
            self.exports.append(export)
        return self.exports.index(export)

    def save(self) -> None:
        write_atomically(self.path, json.dumps({
            "schema": 2, "settings": self.settings, "basis": self.basis, "zone": self.zone,
            "is_zone_named": self.is_zone_named, "exports": self.exports,
            "supplied": self.supplied, "students": self.students,
            "listings": {key: asdict(one) for key, one in self.listings.items()}},
            indent=2).encode())
