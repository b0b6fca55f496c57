"""adjustments.csv: what staff decide about single students. The kit only ever reads it."""
from __future__ import annotations

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from .downloads import Student
from .errors import Problem
from .sheet import Sheet, as_csv, plain_id
from .times import is_length

COLUMNS = ["student", "name", "extension", "submitted", "points", "comment", "gradebook_id",
           "members", "attempt", "deadline"]


@dataclass
class Decision:
    """One row."""
    place: str
    cells: dict[str, str]
    points: float

    def is_about(self, student: Student) -> bool:
        return plain_id(self.cells["student"]) in map(plain_id, [student.id, *student.aliases])

    def members(self) -> list[Student]:
        return list(map(Student, re.findall(r"[^\s,;]+", self.cells["members"])))

    def quote(self, column: str) -> str:
        return f"'{self.cells[column]}' under '{column}' ({self.place})"


def check_titles(name: str, titles: list[str]) -> None:
    """Staff may add columns of their own, but a mistyped title would drop their decisions."""
    if "student" not in titles:
        raise Problem(f"{name} needs a column 'student'. It has: {', '.join(titles)}")
    missing = [title for title in COLUMNS[2:] if title not in titles]
    for title in titles:
        meant = difflib.get_close_matches(title, missing, cutoff=0.8)
        if meant and title not in COLUMNS:
            raise Problem(f"{name} has a column '{title}'. If that is '{meant[0]}', correct it. "
                          "If it is your own, give it a title that is less alike")
        if title in COLUMNS and titles.count(title) > 1:
            raise Problem(f"{name} has two columns '{title}'")


def read_row(place: str, titles: list[str], values: list[str]) -> Decision:
    if any(value for title, value in zip(titles + [""] * len(values), values) if not title):
        raise Problem(f"{place} has a cell under no title. Put quotes around a comment that "
                      "holds a comma")
    decision = Decision(place, {**dict.fromkeys(COLUMNS, ""), **dict(zip(titles, values))}, 0)
    order = f"The columns are: {', '.join(filter(None, titles))}"
    if is_length(decision.cells["name"]):
        raise Problem(f"{decision.quote('name')} looks like an extension. {order}")
    points = decision.cells["points"].lstrip("'").replace(",", ".").replace("\u2212", "-") or "0"
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", points):
        raise Problem(f"{decision.quote('points')} must be a number, such as -2.5. {order}")
    decision.points = float(points)
    return decision


def read_decisions(path: Path) -> list[Decision]:
    lines = Sheet(path.name, path.read_bytes()).lines if path.exists() else []
    filled = [(number, line.values()) for number, line in enumerate(lines, 1) if any(line.values())]
    if not filled:
        return []
    titles = [title.lower().replace(" ", "_") for title in filled[0][1]]
    check_titles(path.name, titles)
    # An example that is pasted in may bring the titles along.
    rows = [read_row(f"{path.name}, row {number}", titles, values) for number, values in filled[1:]
            if values[:2] != filled[0][1][:2]]
    return [row for row in rows if any(row.cells[title] for title in COLUMNS[2:])]


def require_known(decisions: list[Decision], students: list[Student]) -> None:
    for one in decisions:
        found = sorted({student.id for student in students if one.is_about(student)})
        if len(found) != 1:
            raise Problem(f"{one.place}: '{one.cells['student']}' is "
                          + (f"the id of both {found[0]} and {found[1]}" if found else
                             "no student of this class. Use the first column of grades.csv"))


def template(students: list[Student]) -> bytes:
    return as_csv([COLUMNS, *([one.id, one.name] + [""] * (len(COLUMNS) - 2) for one in students)])
