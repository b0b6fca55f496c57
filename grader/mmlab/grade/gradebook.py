"""Fills grades into the file that a TA exported, since only it has the ids that an import needs.
A cell is the kit's to change only if it is empty, or holds what the kit wrote there last."""
from __future__ import annotations

import re

from mmlab.errors import Problem
from mmlab.grade.feedback import short_summary
from mmlab.grade.handins import Attempt, Locker
from mmlab.grade.matching import match
from mmlab.grade.rows import Row
from mmlab.lms.csv_file import SAVE_AS_UTF8, Line, number
from mmlab.lms.export import Export, value_of
from mmlab.lms.moodle import DRAFT, extension_in, given
from mmlab.lms.times import read_time, shown
from mmlab.words import counted

EMPTY = re.compile(r"|-|needs grading.*|in progress.*", re.I)
OUR_COMMENT = re.compile(r"|Points: .*Final grade: \S+")
IDS_SHOWN = 3


def is_among(cell: str, grades: list[float]) -> bool:
    value = value_of(cell)
    return value is not None and any(abs(value - grade) < 0.006 for grade in grades)


class Gradebook:
    def __init__(self, export: Export, column: str | None, rows: list[Row], age: int) -> None:
        """`age` is its place among the exports that this class has been given."""
        self.export, self.rows, self.age = export, rows, age
        self.column = export.find_grade_column(column)
        self.most = export.stated_maximum(self.column)
        matches, self.how = match(export, rows)
        self.pairs = [(line, row) for line, row in zip(export.body, matches) if row]
        if not column:
            self.doubt_the_guess()
        if self.most is None and rows[0].scale:
            raise Problem(f"SCALE=1 needs the column's maximum, and {export.name} has none")
        self.due_dates = sorted({export.cell(line, "due date") for line in export.body})
        for line, row in self.pairs:
            if row.is_identified:
                self.read(line, row)

    def doubt_the_guess(self) -> None:
        export = self.export
        empty = [at for at in export.grade_columns()
                 if all(EMPTY.fullmatch(line.value(at)) for line in export.students())]
        are_ours = [is_among(line.value(self.column), row.listing.written)
                    or row.listing.column == export.titles[self.column]
                    for line, row in self.pairs if value_of(line.value(self.column)) is not None]
        if empty and are_ours and not any(are_ours):
            raise export.ask_for_column(f"'{export.titles[self.column]}' has grades already, so "
                                        "say which column takes these", export.grade_columns())

    def read(self, line: Line, row: Row) -> None:
        export, listing, cell = self.export, row.listing, line.value(self.column)
        status, title = export.cell(line, "status"), export.titles[self.column]
        if DRAFT.search(status):
            row.notes.append(f"the gradebook says: {status}")
        is_another_column = listing.column not in ("", title)
        if self.age <= listing.export and not is_another_column:
            return
        listing.most = self.most
        was_staffs = bool(listing.staff_grade) and not is_another_column
        is_ours = is_among(cell, listing.written[-1:]) and not (
            was_staffs and value_of(cell) == value_of(listing.staff_grade))
        listing.staff_grade = "" if is_ours or EMPTY.fullmatch(cell) else cell
        listing.export, listing.column = self.age, title
        listing.section = export.cell(line, "section", "sections")
        listing.is_capped = export.platform == "Moodle"
        listing.extension = extension_in(status)
        listing.due_date = given(export.cell(line, "due date"))
        listing.all_due_dates = self.due_dates

    def date(self, row: Row, locker: Locker, attempt: Attempt) -> None:
        """Gives Moodle's time to the attempt in hand, unless it is known as another's."""
        line = next((line for line, own in self.pairs if own is row and row.is_identified), None)
        if line is None:
            return
        status = self.export.cell(line, "status")
        text = given(self.export.cell(line, "last modified (submission)"))
        time = read_time(text)
        text = shown(time) if time else text
        if text and any(text in one.listed_times for one in locker.attempts if one != attempt):
            return
        attempt.late = re.search(r"\blate\b", status) is not None
        if not text:
            attempt.is_on_time = not re.search(r"\d", status) or "early" in status
        elif text not in attempt.listed_times:
            attempt.listed_times.append(text)

    def fill_cell(self, line: Line, row: Row, overwrite: bool) -> list[str]:
        listing, grade = row.listing, row.scaled_final
        old, who = line.value(self.column), self.export.who(line)
        if overwrite and grade is not None and value_of(listing.staff_grade) is not None:
            listing.staff_grade = ""
        if row.is_identified and listing.staff_grade:
            self.put(line, row, listing.staff_grade)
            return self.explain_kept(row, who)
        if grade is None:
            reason = "after an error" if row.verdict == "error" else "with no final grade"
            only_lacks_marks = row.is_certain  # One remark counts all of those.
            return [] if only_lacks_marks else [f"Left as it was, {reason}: {who}"]
        self.put(line, row, number(grade).replace(".", self.export.decimal_mark))
        listing.written = [one for one in listing.written if one != grade] + [grade]
        remarks = []
        if row.final is not None and grade < round(row.final * row.factor, 2):
            remarks.append(f"Cut to Moodle's maximum: {who}")
        if not EMPTY.fullmatch(old) and value_of(old) != grade:
            remarks.append(f"Changed from {old} to {number(grade)}: {who}")
        return remarks

    def explain_kept(self, row: Row, who: str) -> list[str]:
        kept, grade = row.listing.staff_grade, row.scaled_final
        if grade is None or is_among(kept, [grade]):
            return []
        if is_among(kept, row.listing.written):
            row.notes.append(f"keeps the gradebook's {kept}. Either staff changed it back, or the "
                             "last filled gradebook was never imported")
        elif value_of(kept) == 0:
            row.notes.append("keeps the gradebook's 0, which may only mean that it is not graded")
        return [f"Kept {kept}, which staff entered, and not {number(grade)}: {who}"]

    def put(self, line: Line, row: Row, cell: str) -> None:
        if not row.listing.staff_grade or cell != line.value(self.column):
            self.export.sheet.put(line, self.column, cell)
        for at in self.export.columns("feedback comments"):
            if OUR_COMMENT.fullmatch(line.value(at)):
                self.export.sheet.put(line, at, short_summary(row))

    def remarks_for_moodle(self) -> list[str]:
        """What its import skips without a word."""
        zeros = [row.student.id for _, row in self.pairs
                 if row.scaled_final == 0 and not row.listing.staff_grade]
        remarks = [f"Moodle may skip a grade of 0, so enter these by hand: {', '.join(zeros)}"]
        option = ("This worksheet is not in English, so Moodle may skip everyone who has a grade. "
                  "When you import it, tick the option to update records that have been modified "
                  "more recently in Moodle.")
        return (remarks if zeros else []) + ([option] if self.export.is_translated else [])

    def in_another_encoding(self) -> str:
        return f"Some names or dates in {self.export.name} cannot be read. {SAVE_AS_UTF8}."

    def fill(self, overwrite: bool = False) -> list[str]:
        """Returns remarks for the TA, of which the first says what was done."""
        export, ours = self.export, self.rows[0].total
        remarks = []
        if any(row.listing.export > self.age for _, row in self.pairs):
            remarks.append(f"A newer export than {export.name} was given before. Export anew.")
        if self.most and ours and self.most != ours:
            is_scaled = any(row.factor != 1 for _, row in self.pairs)
            remarks.append(f"The column is out of {number(self.most)}, and the rubric out of "
                           f"{number(ours)}. " + ("The grades were scaled to it; SCALE=0 stops "
                                                  "that." if is_scaled else
                                                  "They were not scaled; see SCALE=1."))
        remarks += self.remarks_for_moodle() if export.platform == "Moodle" else []
        if not export.sheet.is_text and len(self.rows) > sum(
                row.final is not None for _, row in self.pairs):
            remarks.append(self.in_another_encoding())
        for line, row in self.pairs:
            remarks += self.fill_cell(line, row, overwrite)
        if any(remark.startswith("Kept") for remark in remarks):
            remarks.append("To replace a grade that was kept, empty its cell in the export. "
                           "OVERWRITE=1 replaces them all.")
        lines, rows = {id(line) for line, _ in self.pairs}, {id(row) for _, row in self.pairs}
        remarks += [f"In the gradebook, but no submission matched: {export.who(line)}"
                    for line in export.students() if id(line) not in lines]
        remarks += [f"Graded, but not in the gradebook: {row.student}"
                    for row in self.rows if id(row) not in rows]
        filled = sum(row.final is not None and not row.listing.staff_grade for _, row in self.pairs)
        return [f"Filled {counted(filled, 'cell')} of '{export.titles[self.column]}', "
                f"matching by {self.how}.", *remarks]

    def why_useless(self) -> str | None:
        """A run that has no grade for any line has failed, unless it only waits for marks."""
        if any(row.is_certain for _, row in self.pairs):
            return None
        if not self.export.sheet.is_text:
            return f"no cell could be filled. {self.in_another_encoding()}"
        if any(row.is_identified for _, row in self.pairs):
            return f"no cell of {self.export.name} could be filled. See the notes in grades.csv"
        ours = [str(row.student) for row in self.rows[:IDS_SHOWN]]
        theirs = map(self.export.who, self.export.students()[:IDS_SHOWN])
        by_name = self.export.platform == "Brightspace"
        column = "first and last names" if by_name else "a column of the download's ids"
        return (f"no cell of {self.export.name} could be filled.\n  The download has: "
                f"{'; '.join(ours)}\n  The gradebook has: {'; '.join(theirs)}\n"
                f"Export it with {column}, or fill in 'gradebook_id' in adjustments.csv.")
