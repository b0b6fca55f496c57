"""adjustments.csv: what staff decide about single students. The kit only ever reads it."""
import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from mmlab.errors import Problem
from mmlab.lms.csv_file import SAVE_AS_UTF8, Line, Sheet, as_csv, is_text, plain_id
from mmlab.lms.downloads import Student
from mmlab.lms.times import is_length

COLUMNS = ["student", "name", "extension", "submitted", "points", "comment", "gradebook_id",
           "members", "attempt", "deadline"]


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


def check_titles(name: str, titles: list[str]) -> None:
    """Staff may add columns of their own, but a mistyped title would drop their decisions."""
    missing = [title for title in COLUMNS[2:] if title not in titles]
    for title in titles:
        meant = difflib.get_close_matches(title, missing, cutoff=0.8)
        if meant and title not in COLUMNS:
            raise Problem(f"{name} has a column '{title}'. If that is '{meant[0]}', correct it. "
                          "If it is your own, give it a title that is less alike")
        if title in COLUMNS and titles.count(title) > 1:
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
    points = decision.cells["points"].lstrip("'").replace(",", ".").replace("\u2212", "-") or "0"
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?0?\d)?", points):
        raise Problem(f"{decision.quote('points')} must be a number, such as -2.5. {order}")
    decision.points = float(points)
    return decision


def plain_titles(values: list[str]) -> list[str]:
    return [title.lower().replace(" ", "_") for title in values]


def open_sheet(path: Path) -> Sheet:
    return Sheet(path.name, path.read_bytes() if path.exists() else b"",
                 lambda values: "student" in plain_titles(values))


def decisions_in(sheet: Sheet) -> list[Decision]:
    filled = [line for line in sheet.lines if any(line.values)]
    if not sheet.titles:
        if filled:
            raise Problem(f"{sheet.name} needs a row of titles, with 'student' among them")
        return []
    titles = plain_titles(sheet.titles.values)
    check_titles(sheet.name, titles)
    rows = []
    for line in filled:
        # Sorting can move whole rows above the titles. Pasting an example can repeat the titles.
        is_whole_row = len(line.values) >= len(titles) and any(line.values[1:])
        is_a_heading = line.number < sheet.titles.number and not is_whole_row
        if not is_a_heading and plain_titles(line.values[:2]) != titles[:2]:
            rows.append(read_row(f"{sheet.name}, row {line.number}", titles, line))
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
