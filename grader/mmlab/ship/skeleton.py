"""Derives the students' mm.c from the reference, through one pair of markers:

    // BEGIN SOLUTION
    ...                              left out of the skeleton
    // END SOLUTION: stub; stub;     the statements, if any, stand in for it
"""
from __future__ import annotations

import re
from dataclasses import dataclass, field

from mmlab.errors import Problem
from mmlab.files import write_atomically
from mmlab.kit import REFERENCE, SKELETON

BEGIN = re.compile(r"\s*// BEGIN SOLUTION\s*")
END = re.compile(r"(\s*)// END SOLUTION(?::(.*))?\s*")
MISSPELLED_MARKER = re.compile(r"(BEGIN|END)[\s_-]*SOLUTION", re.IGNORECASE)


@dataclass
class Split:
    given: list[str] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)

    def skeleton(self) -> bytes:
        return "".join(line + "\n" for line in self.given).encode()


def stub_lines(indent: str, stubs: str | None) -> list[str]:
    if stubs is None:
        return []
    statements = [f"{indent}{stub.strip()};" for stub in stubs.split(";") if stub.strip()]
    return [f"{indent}/* TODO: replace the lines below with your own. */", *statements]


def split_reference(source: str | None = None) -> Split:
    """`source` is a variant of the reference."""
    source = source or REFERENCE.read_text(encoding="utf-8")
    split = Split()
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
            split.given += stub_lines(end[1], end[2])
        elif MISSPELLED_MARKER.search(line):
            raise Problem(f"{place}: a marker stands alone on its line, spelled "
                          "'// BEGIN SOLUTION' or '// END SOLUTION'")
        elif begun_on:
            split.withheld.append(line)
        else:
            split.given.append(line)
    if begun_on:
        raise Problem(f"solution/mm.c:{begun_on}: BEGIN SOLUTION without an END SOLUTION")
    if not split.withheld:
        raise Problem("solution/mm.c marks nothing as SOLUTION, so students would get all of it")
    return split


def write_skeleton() -> None:
    write_atomically(SKELETON, split_reference().skeleton())


def require_fresh_skeleton() -> None:
    if split_reference().skeleton() != SKELETON.read_bytes():
        raise Problem("handout/mm.c does not match solution/mm.c. Make your changes in "
                      "solution/mm.c, then run: make skeleton")
