"""Derives the students' mm.c from the reference, through one pair of markers:

    // BEGIN SOLUTION
    ...                              left out of the skeleton
    // END SOLUTION: stub; stub;     the statements, if any, stand in for it
"""
from __future__ import annotations

import re

from mmlab.errors import Problem
from mmlab.kit import REFERENCE

BEGIN = re.compile(r"\s*// BEGIN SOLUTION\s*")
END = re.compile(r"(\s*)// END SOLUTION(?::(.*))?\s*")
MISSPELLED_MARKER = re.compile(r"(BEGIN|END)[\s_-]*SOLUTION", re.IGNORECASE)


def stub_lines(indent: str, stubs: str | None) -> list[str]:
    if stubs is None:
        return []
    statements = [f"{indent}{stub.strip()};" for stub in stubs.split(";") if stub.strip()]
    return [f"{indent}/* TODO: replace the lines below with your own. */", *statements]


def split_reference(source: str | None = None) -> tuple[str, list[str]]:
    """Returns the skeleton, and the lines left out of it. `source` is a variant of the
    reference."""
    source = source or REFERENCE.read_text(encoding="utf-8")
    given, withheld = [], []
    begun_on = 0
    for number, line in enumerate(source.splitlines(), 1):
        place = f"solution/mm.c:{number}"
        end = END.fullmatch(line)
        if BEGIN.fullmatch(line):
            if begun_on:
                raise Problem(f"{place}: BEGIN SOLUTION inside the one on line {begun_on}")
            begun_on = number
        elif end:
            if not begun_on:
                raise Problem(f"{place}: END SOLUTION without a BEGIN SOLUTION")
            begun_on = 0
            given += stub_lines(end[1], end[2])
        elif MISSPELLED_MARKER.search(line):
            raise Problem(f"{place}: a marker stands alone on its line, spelled "
                          "'// BEGIN SOLUTION' or '// END SOLUTION'")
        elif begun_on:
            withheld.append(line)
        else:
            given.append(line)
    if begun_on:
        raise Problem(f"solution/mm.c:{begun_on}: BEGIN SOLUTION without an END SOLUTION")
    if not withheld:
        raise Problem("solution/mm.c marks nothing as SOLUTION, so students would get all of it")
    return "".join(line + "\n" for line in given), withheld
