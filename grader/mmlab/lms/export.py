"""The gradebook as an LMS exports it: which column is which, and what each line says."""
from __future__ import annotations

import hashlib
import re
from collections import Counter
from pathlib import Path

from mmlab.errors import Problem
from mmlab.lms.csv_file import Line, Sheet, plain_id
from mmlab.lms.moodle import translated

# In the order in which they are trusted.
ID_COLUMNS = ["id", "identifier", "username", "orgdefinedid", "sis user id", "sis login id", "sid",
              "student id", "id number", "email", "email address"]
NAME_COLUMNS = ["student", "name", "full name", "first name", "last name", "surname",
                "firstname", "lastname"]
FEWEST_MOODLE_COLUMNS = 4
CANVAS_PLACES = ["integration id", "root account", "section"]

# A grade's column in Canvas, Blackboard, Brightspace, and Moodle or a sheet of one's own.
GRADE_COLUMN = re.compile(r".*\(\d+\)|(?!(weighted )?total\b).*\| ?\d+|.* points grade\b.*|"
                          r"grade|score", re.I)
BLACKBOARD_COLUMN = re.compile(r".*\[.*\] ?\| ?\d+")
NO_STUDENT = re.compile(r"|points possible|student, test|test student", re.I)
PARTICIPANT = re.compile(r"\D+?(\d+)")


def value_of(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", cell) else None


class Export:
    def __init__(self, path: Path, platform: str) -> None:
        self.name, self.platform = path.name, platform
        raw = path.read_bytes()
        self.sheet = Sheet(self.name, raw, self.are_titles)
        # Staff can change a grade back, so a later export may have the same bytes.
        self.identity = f"{self.name} {path.stat().st_mtime_ns} {hashlib.sha256(raw).hexdigest()}"
        if not self.sheet.titles:
            raise Problem(f"{self.name} has no column of ids, such as ID, Identifier, Username or "
                          "OrgDefinedId. Export it again, with one of those")
        self.header, self.titles = self.sheet.titles, self.sheet.titles.values
        self.body = [line for line in self.sheet.lines[self.header.number:] if any(line.values)]
        is_worksheet = platform == "Moodle" and bool(self.body) and all(
            PARTICIPANT.fullmatch(line.value(0)) for line in self.body)
        self.meanings = [title.casefold() for title in self.titles]
        self.is_translated = is_worksheet and "grade" not in self.meanings
        if self.is_translated:
            self.meanings = translated(self.meanings, self.body)
        elif any(map(BLACKBOARD_COLUMN.fullmatch, self.titles)) and not self.columns(*ID_COLUMNS):
            self.meanings[:3] = ["last name", "first name", "username"]
        self.decimal_mark = "," if self.uses_decimal_comma() else "."

    def are_titles(self, values: list[str]) -> bool:
        """Moodle's and Blackboard's may be in any language."""
        if self.platform == "Moodle" and len(list(filter(None, values))) >= FEWEST_MOODLE_COLUMNS:
            return True
        return any(title.casefold() in ID_COLUMNS or BLACKBOARD_COLUMN.fullmatch(title)
                   for title in values)

    def columns(self, *meanings: str) -> list[int]:
        return [at for meaning in meanings
                for at, own in enumerate(self.meanings) if own == meaning]

    def cell(self, line: Line, *meanings: str) -> str:
        return " ".join(line.value(at) for at in self.columns(*meanings)).strip()

    def id_on(self, line: Line, column: int) -> str:
        participant = PARTICIPANT.fullmatch(line.value(column))
        is_moodles = self.platform == "Moodle" and self.meanings[column] in ("identifier", "id")
        return plain_id(participant[1] if participant and is_moodles else line.value(column))

    def name_on(self, line: Line) -> str:
        return self.cell(line, *NAME_COLUMNS)

    def who(self, line: Line) -> str:
        ids = [line.value(at) for at in self.columns(*ID_COLUMNS)[:2]]
        return " ".join(filter(None, [*ids, self.name_on(line)]))

    def students(self) -> list[Line]:
        return [line for line in self.body
                if not NO_STUDENT.fullmatch(self.name_on(line) or self.who(line))]

    def grade_columns(self) -> list[int]:
        return [at for at, meaning in enumerate(self.meanings) if GRADE_COLUMN.fullmatch(meaning)]

    def ask_for_column(self, reason: str, among: list[int]) -> Problem:
        choices = "".join(f"\n  {self.titles[at]}" for at in among)
        return Problem(f"{reason}. Give part of its title, as in COLUMN='Lab 5' (for mmlab, "
                       f"--column). There are:{choices}")

    def find_grade_column(self, wanted: str | None) -> int:
        def containing(text: str, among: list[int]) -> list[int]:
            return [at for at in among if text.casefold() in self.titles[at].casefold()]

        every, grades = list(range(len(self.titles))), self.grade_columns()
        if wanted:
            whole = re.compile(re.escape(wanted) + r"($| \(\d+\)$| \[| points grade)", re.I)
            found = [at for at in every if whole.match(self.titles[at])] \
                or containing(wanted, grades or every)
        else:
            found = grades if len(grades) == 1 else containing("malloc", grades or every)
        if len(found) != 1:
            raise self.ask_for_column(f"it is not clear which column of {self.name} takes the "
                                      "grades", found or grades or every)
        return found[0]

    def uses_decimal_comma(self) -> bool:
        marks = Counter(match[1] for line in self.body for value in line.values
                        for match in [re.fullmatch(r"\d+([.,])\d\d?(0{3})?", value)] if match)
        return marks[","] > marks["."] if marks else self.sheet.delimiter == ";"

    def stated_maximum(self, column: int) -> float | None:
        in_title = re.search(r"(?:\[[^]:]*|MaxPoints): ?([\d.,]+)", self.titles[column])
        stated = [in_title[1]] if in_title else []
        stated += [line.value(column) for line in self.body
                   if "points possible" in map(str.casefold, line.values)]
        stated += [self.cell(line, "maximum grade") for line in self.body]
        return next(filter(None, map(value_of, stated)), None)

    def for_import(self, column: int) -> bytes:
        """Without the LMS's other grades, which an import would set back to what they were."""
        others = [at for at in self.grade_columns() if self.meanings[at] not in ("grade", "score")]
        if re.fullmatch(r".*\(\d+\)", self.titles[column]) and self.columns("student", "lastname"):
            kept = self.columns(*ID_COLUMNS, *NAME_COLUMNS, *CANVAS_PLACES)
            others = [at for at in range(len(self.titles)) if at not in kept]
        for line in [self.header, *self.body]:
            line.cells = [cell for at, cell in enumerate(line.cells)
                          if at == column or at not in others]
        return self.sheet.to_bytes()
