"""Fills grades into the file that a TA exported, since only it has the ids that an import needs."""
from __future__ import annotations

import re
import unicodedata
from collections import Counter
from pathlib import Path

from .errors import Problem
from .rows import Row, number
from .sheet import Line, Sheet

# In the order in which they are trusted.
ID_COLUMNS = ["id", "identifier", "username", "orgdefinedid", "sis user id", "sis login id", "sid",
              "student id", "id number", "email", "email address"]
# These two number their users themselves, so a match in any other column would be by chance.
OWN_ID_COLUMNS = {"Canvas": ["id"], "Moodle": ["identifier", "id"]}
# These two name their files by ids that an export may lack.
MATCHED_BY_NAME_TOO = ["Brightspace", "Moodle"]
NAME_COLUMNS = ["student", "name", "full name", "first name", "last name", "surname"]

# A grade's column in Canvas, Blackboard, Brightspace, and Moodle or a sheet of one's own.
GRADE_COLUMN = re.compile(r".*\(\d+\)|(?!(weighted )?total\b).*\| ?\d+|.* points grade\b.*|"
                          r"grade|score", re.I)
NO_STUDENT = re.compile(r"|points possible|student, test", re.I)
EXCUSED = re.compile(r"ex|excused|exempt", re.I)


def plain_id(cell: str, platform: str) -> str:
    """Without what platforms put before an id, or what Excel does to a number."""
    cell = re.sub(r"^\D+(?=\d+$)" if platform == "Moodle" else r"^[#']", "", cell.casefold())
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", cell)


def name_key(name: str) -> str:
    return " ".join(sorted(re.findall(r"\w+", unicodedata.normalize("NFC", name).casefold())))


def count_of(matches: list[Row | None]) -> int:
    return sum(row is not None for row in matches)


class Gradebook:
    def __init__(self, path: Path, column: str | None) -> None:
        self.name = path.name
        self.sheet = Sheet(self.name, path.read_bytes())
        lines = self.sheet.lines
        start = next((at for at, line in enumerate(lines)
                      if any(title.casefold() in ID_COLUMNS for title in line.values())), None)
        if start is None:
            raise Problem(f"{self.name} has no column of ids, such as ID, Identifier, Username or "
                          "OrgDefinedId. If its titles are not in English, rename that one to ID")
        self.titles = lines[start].values()
        self.body = lines[start + 1:]
        self.column = self.find_grade_column(column)

    def columns(self, titles: list[str]) -> list[int]:
        return [at for title in titles for at, own in enumerate(self.titles)
                if own.casefold() == title]

    def find_grade_column(self, wanted: str | None) -> int:
        def containing(text: str, among: list[int]) -> list[int]:
            return [at for at in among if text.casefold() in self.titles[at].casefold()]

        every = list(range(len(self.titles)))
        grades = [at for at in every if GRADE_COLUMN.fullmatch(self.titles[at])]
        if wanted:
            whole = re.compile(re.escape(wanted) + r"($| \(\d+\)$| \[| points grade)", re.I)
            found = [at for at in every if whole.match(self.titles[at])] \
                or containing(wanted, grades or every)
        else:
            found = grades if len(grades) == 1 else containing("malloc", grades or every)
        if len(found) != 1:
            choices = "".join(f"\n  {self.titles[at]}" for at in found or grades or every)
            raise Problem(f"it is not clear which column of {self.name} takes the grades. Give "
                          "part of its title, as in COLUMN='Lab 5' (for mmlab, --column). "
                          f"There are:{choices}")
        return found[0]

    def name_on(self, line: Line) -> str:
        return " ".join(line.value(at) for at in self.columns(NAME_COLUMNS)).strip()

    def match_by_id(self, rows: list[Row], platform: str) -> list[Row | None]:
        """By the one column that fits best: an id in one system may be another's in the next."""
        keys = [(plain_id(key, platform), row) for row in rows
                for key in {row.student.email, row.student.id} if key]
        counts = Counter(key for key, _ in keys)
        by_id = {key: row for key, row in keys if counts[key] == 1}
        tries = [[by_id.get(plain_id(line.value(at), platform)) for line in self.body]
                 for at in self.columns(OWN_ID_COLUMNS.get(platform, ID_COLUMNS))]
        return max(tries, key=count_of, default=[None] * len(self.body))

    def match_by_name(self, rows: list[Row]) -> list[Row | None]:
        keys = [name_key(self.name_on(line)) for line in self.body]
        counts = Counter(keys) + Counter(name_key(row.student.name) for row in rows)
        by_name = {name_key(row.student.name): row for row in rows if row.student.name}
        return [by_name.get(key) if counts[key] == 2 else None for key in keys]

    def uses_decimal_comma(self) -> bool:
        marks = Counter(match[1] for line in self.body for value in line.values()
                        for match in [re.fullmatch(r"\d+([.,])\d\d?(0{3})?", value)] if match)
        return marks[","] > marks["."] if marks else self.sheet.delimiter == ";"

    def stated_maximum(self) -> float | None:
        in_title = re.search(r"(?:Total Pts|MaxPoints): ?([\d.,]+)", self.titles[self.column])
        stated = [in_title[1]] if in_title else []
        stated += [line.value(self.column) for line in self.body
                   if line.value(0).casefold() == "points possible"]
        stated += [line.value(at) for at in self.columns(["maximum grade"]) for line in self.body]
        numbers = [text for text in stated if re.fullmatch(r"\d+([.,]\d+)?", text)]
        return float(numbers[0].replace(",", ".")) if numbers else None

    def fill(self, rows: list[Row], platform: str) -> list[str]:
        """Returns remarks for the TA, of which the first says what was done."""
        matches = self.match_by_id(rows, platform)
        by_name = self.match_by_name(rows) if platform in MATCHED_BY_NAME_TOO else []
        how = "name" if count_of(by_name) > count_of(matches) else "id"
        matches = by_name if how == "name" else matches
        remarks = []
        filled = replaced = 0
        comma = self.uses_decimal_comma()
        for line, row in zip(self.body, matches):
            ids = " ".join(line.value(at) for at in self.columns(ID_COLUMNS)[:2]).strip()
            who = f"{ids} {self.name_on(line)}".strip()
            if row is None:
                remarks += [] if NO_STUDENT.fullmatch(self.name_on(line) or ids) else [
                    f"In the gradebook, but no submission matched: {who}"]
            elif row.score is None or EXCUSED.fullmatch(line.value(self.column)):
                reason = "after an error" if row.score is None else "as excused"
                remarks.append(f"Left as it was, {reason}: {who}")
            else:
                filled += 1
                replaced += re.fullmatch(r"[\d.,]+", line.value(self.column)) is not None
                self.sheet.put(line, self.column, number(row.score).replace(".", ".,"[comma]))
        matched = {row.student.id for row in matches if row}
        remarks += [f"Graded, but not in the gradebook: {row.student.id} {row.student.name}".strip()
                    for row in rows if row.student.id not in matched]
        stated, ours = self.stated_maximum(), max(row.max_score for row in rows)
        if stated not in (None, ours):
            remarks.insert(0, f"The column is out of {number(stated)}, but the scores are out of "
                              f"{number(ours)}. They were not scaled.")
        return [f"Filled {filled} cells of '{self.titles[self.column]}', matching by {how}; "
                f"{replaced} of them had a grade before.", *remarks]
