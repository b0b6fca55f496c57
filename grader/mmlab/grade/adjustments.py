"""adjustments.csv: what staff decide about single students. The kit only ever reads it."""
import difflib
import itertools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable

from mmlab.errors import Problem
from mmlab.kit import Json
from mmlab.lms.csv_file import SAVE_AS_UTF8, Line, Sheet, as_csv, is_text, plain_id
from mmlab.lms.downloads import Student
from mmlab.lms.times import is_length

COLUMNS = ["student", "name", "extension", "submitted", "points", "comment", "gradebook_id",
           "members", "attempt", "deadline", "section"]
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?0?\d)?")


@dataclass
class Decision:
    """One row."""
    place: str
    cells: dict[str, str]
    line: Line
    points: float = 0

    def is_about(self, student: Student) -> bool:
        return plain_id(self.cells["student"]) in map(plain_id, [student.id, *student.aliases])

    def members(self) -> list[Student]:
        return list(map(Student, re.findall(r"[^\s,;]+", self.cells["members"])))

    def quote(self, column: str) -> str:
        return f"'{self.cells[column]}' under '{column}' ({self.place})"

    def number(self, column: str, advice: str = "") -> float:
        text = self.cells[column].lstrip("'").replace(",", ".").replace("\u2212", "-") or "0"
        if not NUMBER.fullmatch(text):
            raise Problem(f"{self.quote(column)} must be a number, such as -2.5. {advice}")
        return float(text)


def check_titles(name: str, titles: list[str], columns: list[str]) -> None:
    """Staff may add columns of their own, but a mistyped title would drop their decisions."""
    missing = [title for title in columns[2:] if title not in titles]
    for title in titles:
        meant = difflib.get_close_matches(title, missing, cutoff=0.8)
        if meant and title not in columns:
            raise Problem(f"{name} has a column '{title}'. If that is '{meant[0]}', correct it. "
                          "If it is your own, give it a title that is less alike")
        if title in columns and titles.count(title) > 1:
            raise Problem(f"{name} has two columns '{title}'")


def read_row(place: str, titles: list[str], line: Line) -> Decision:
    values = line.values
    if any(value for title, value in zip(titles + [""] * len(values), values) if not title):
        raise Problem(f"{place} has a cell under no title. Put quotes around a comment that "
                      "holds a comma")
    decision = Decision(place, {**dict.fromkeys(COLUMNS, ""), **dict(zip(titles, values))}, line)
    if not all(is_text(decision.cells[title]) for title in COLUMNS if title != "name"):
        raise Problem(f"{place}: the file is in another encoding. {SAVE_AS_UTF8}")
    order = f"The columns are: {', '.join(filter(None, titles))}"
    if is_length(decision.cells["name"]):
        raise Problem(f"{decision.quote('name')} looks like an extension. {order}")
    decision.points = decision.number("points", order)
    return decision


def plain_titles(values: list[str]) -> list[str]:
    return [title.lower().replace(" ", "_") for title in values]


def open_sheet(path: Path) -> Sheet:
    return Sheet(path.name, path.read_bytes() if path.exists() else b"",
                 lambda values: "student" in plain_titles(values))


def decisions_in(sheet: Sheet, manual: Iterable[str] = ()) -> list[Decision]:
    """`manual` has the names of the parts that staff mark."""
    filled = [line for line in sheet.lines if any(line.values)]
    if not sheet.titles:
        if filled:
            raise Problem(f"{sheet.name} needs a row of titles, with 'student' among them")
        return []
    titles = plain_titles(sheet.titles.values)
    columns = [*COLUMNS, *manual]
    check_titles(sheet.name, titles, columns)
    rows = []
    for line in filled:
        # Sorting can move whole rows above the titles. Pasting an example can repeat the titles.
        is_whole_row = len(line.values) >= len(titles) and any(line.values[1:])
        is_a_heading = line.number < sheet.titles.number and not is_whole_row
        if not is_a_heading and plain_titles(line.values[:2]) != titles[:2]:
            rows.append(read_row(f"{sheet.name}, row {line.number}", titles, line))
    return [row for row in rows if any(map(row.cells.get, columns[2:]))]


def require_known(decisions: list[Decision], students: list[Student]) -> None:
    for one in decisions:
        found = sorted({student.id for student in students if one.is_about(student)})
        if len(found) != 1:
            raise Problem(f"{one.place}: '{one.cells['student']}' is "
                          + (f"the id of both {found[0]} and {found[1]}" if found else
                             "no student of this class. Use the first column of grades.csv"))


def marks_in(decisions: list[Decision], manual: list[Json]) -> dict[str, float]:
    """One student's marks for the manual parts, as far as they have been given."""
    marks: dict[str, float] = {}
    for one, part in itertools.product(decisions, manual):
        name, most = part["name"], part["max_score"]
        if one.cells.get(name) and not 0 <= one.number(name) <= most:
            raise Problem(f"{one.quote(name)} must be from 0 to {most:g}")
        if one.cells.get(name) and marks.setdefault(name, one.number(name)) != one.number(name):
            raise Problem(f"{one.quote(name)} differs from that student's earlier mark")
    return marks


def template(students: list[Student], manual: list[str]) -> bytes:
    titles = COLUMNS + manual
    return as_csv([titles, *([one.id, one.name] + [""] * (len(titles) - 2) for one in students)])
