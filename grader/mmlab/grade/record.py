"""What a class's folder remembers from one run to the next: record.json, and beside it a copy of
the config, the compiler's name and the seed that was made for it."""
from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from mmlab.errors import Problem
from mmlab.files import ONLY_ITS_OWNER, write_atomically, write_tree
from mmlab.kit import SEED_FILE, Json

SCHEMA = 3
CONFIG_COPY = "config-copy"
COMPILER_FILE = "compiler.txt"  # The Makefile reads it too.


@dataclass
class Listing:
    """What the newest export that has a student says of them. It holds until a newer one comes."""
    export: int = -1  # counted in the order in which they were first given
    column: str = ""
    most: float | None = None  # the column's maximum
    is_capped: bool = False  # the LMS refuses a grade above that
    staff_grade: str = ""  # what the cell holds, unless the kit wrote it
    written: list[float] = field(default_factory=list)  # by the kit; the latest is last
    other_name: str = ""  # of the person who has their id there
    section: str = ""
    extension: str = ""  # these three are Moodle's
    due_date: str = ""
    all_due_dates: list[str] = field(default_factory=list)


class Record:
    def __init__(self, out: Path, stored: Json | None = None) -> None:
        """`stored` is in place of what record.json holds."""
        self.out, self.path = out, out / "record.json"
        try:
            stored = stored or json.loads(self.path.read_bytes() if self.path.exists() else "{}")
            self.settings: dict[str, str] = stored.get("settings", {})
            self.students: dict[str, Json] = stored.get("students", {})  # each grade, and its facts
            self.basis: Json = stored.get("basis", {})  # hashes of the given config, and the seed
            self.zone: str = stored.get("zone", "")
            self.is_zone_named: bool = stored.get("is_zone_named", False)
            self.exports: list[str] = stored.get("exports", [])
            self.supplied: list[str] = stored.get("supplied", [])  # where staff have put decisions
            self.listings = {key: Listing(**one) for key, one in stored.get("listings", {}).items()}
        except (ValueError, KeyError, TypeError, AttributeError) as cause:
            raise Problem(f"{self.path} is damaged. Delete it, and give every setting again. The "
                          "grades in the gradebook then count as entered by staff") from cause
        self.config = {str(path.relative_to(out / CONFIG_COPY)): path.read_bytes()
                       for path in out.glob(f"{CONFIG_COPY}/**/*") if path.is_file()}
        compiler = out / COMPILER_FILE
        self.compiler = compiler.read_text(encoding="utf-8").strip() if compiler.exists() else ""
        self.new_seed = b""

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
        copy = self.out / CONFIG_COPY
        write_tree(copy, self.config)
        for path in list(copy.rglob("*")):
            if path.is_file() and str(path.relative_to(copy)) not in self.config:
                path.unlink()
        if self.compiler:
            write_atomically(self.out / COMPILER_FILE, f"{self.compiler}\n".encode())
        if self.new_seed:
            write_atomically(self.out / SEED_FILE, self.new_seed, ONLY_ITS_OWNER)
        write_atomically(self.path, json.dumps({
            "schema": SCHEMA, "settings": self.settings, "basis": self.basis, "zone": self.zone,
            "is_zone_named": self.is_zone_named, "exports": self.exports,
            "supplied": self.supplied, "students": self.students,
            "listings": {key: asdict(one) for key, one in self.listings.items()}},
            indent=2).encode())
