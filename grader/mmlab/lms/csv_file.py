"""CSV files, as spreadsheets read and save them."""
from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from dataclasses import dataclass
from typing import Callable, Iterable

from mmlab.errors import Problem

SAVE_AS_UTF8 = "Save it as CSV UTF-8"


@dataclass
class Line:
    number: int
    values: list[str]
    cells: list[str]  # as they are in the file, quotes and all
    ending: str

    def value(self, column: int) -> str:
        return self.values[column] if column < len(self.values) else ""


def is_text(value: str) -> bool:
    """False if it has bytes that are not UTF-8, and so can only be passed on."""
    return re.search("[\udc80-\udcff]", value) is None


def plain_id(cell: str) -> str:
    """Without what platforms put before an id, or what Excel does to a number."""
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", re.sub(r"^[#']", "", cell.casefold()))


def as_text(cell: str) -> str:
    """A spreadsheet would take a cell that starts with one of these for a formula."""
    cell = " ".join(cell.split())
    return "'" + cell if cell.startswith(tuple("=+-@＝＋－＠")) else cell


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def as_csv(rows: Iterable[Iterable[str | float | None]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([as_text(cell) if isinstance(cell, str) else number(cell)
                               for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig", "replace")  # Excel needs the mark to see UTF-8.


class Sheet:
    """A file that can have single cells replaced, and be written back with all else as it was."""

    def __init__(self, name: str, raw: bytes, are_titles: Callable[[list[str]], bool]) -> None:
        """The separator is the one that gives a row of titles. Without any, `titles` is None."""
        if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise Problem(f"{name} is an Excel workbook. {SAVE_AS_UTF8}")
        is_blackboards = name.lower().endswith(".xls") and raw.startswith(codecs.BOM_UTF16_LE)
        self.name, self.encoding = name, "utf-16-le" if is_blackboards else "utf-8"
        text = raw.decode(self.encoding, "replace" if is_blackboards else "surrogateescape")
        if "\0" in text:
            raise Problem(f"{name} holds NUL bytes, so it is UTF-16 or no text. {SAVE_AS_UTF8}")
        self.is_text, self.mark = is_text(text), "\ufeff" * text.startswith("\ufeff")
        self.rows = io.StringIO(text.removeprefix(self.mark), newline="").readlines()

        def titles_in(lines: list[Line]) -> Line | None:
            return next((line for line in lines if are_titles(line.values)), None)

        tried = {mark: titles_in(self.split(mark, strict=False)) for mark in ",;\t"}
        widths = {mark: len(line.values) if line else 0 for mark, line in tried.items()}
        self.delimiter = max(widths, key=widths.__getitem__)
        self.lines = self.split(self.delimiter, strict=any(widths.values()))
        self.titles = titles_in(self.lines)

    def split(self, delimiter: str, strict: bool) -> list[Line]:
        unpadded = (re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', row) for row in self.rows)
        reader = csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=strict)
        lines: list[Line] = []
        start = 0
        try:
            for values in reader:
                record, start = "".join(self.rows[start:reader.line_num]), reader.line_num
                bare = record.rstrip("\r\n")
                pieces = iter(bare.split(delimiter))
                cells = [delimiter.join(itertools.islice(pieces, value.count(delimiter) + 1))
                         for value in values]
                lines.append(Line(len(lines) + 1, [" ".join(value.split()) for value in values],
                                  cells, record[len(bare):]))
        except csv.Error as cause:
            if strict:
                raise Problem(f"{self.name}, row {len(lines) + 1}: {cause}. Quotes go around a "
                              'whole cell, and one inside it is written ""') from cause
        return lines

    def put(self, line: Line, column: int, value: str) -> None:
        line.cells += [""] * (column + 1 - len(line.cells))
        needs_quotes = re.search(f'[" {self.delimiter}]', value)
        quoted = needs_quotes or line.cells[column].strip().startswith('"')
        line.cells[column] = '"' + value.replace('"', '""') + '"' if quoted else value

    def to_bytes(self) -> bytes:
        text = "".join(self.delimiter.join(line.cells) + line.ending for line in self.lines)
        return (self.mark + text).encode(self.encoding, "surrogateescape")
