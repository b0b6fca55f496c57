"""Finds the one file to grade among all that a student handed in. platforms/choose.sh follows the
same rule, where there is no Python."""
from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Iterator

from .archive import MIB, SUFFIXES, Allowance, Damaged, Entry
from .errors import Problem
from .kit import SKELETON

MOST_NESTING = 3
MOST_SOURCE_BYTES = 4 * MIB

# mm.c, with what browsers, platforms and editors add to a name.
MM_C = re.compile(r"mm([-_ ]*(\(\d+\)|\d+|copy|[0-9a-f]{8}(-[0-9a-f]+){4}))*(\.c)+(\.txt)?", re.I)
DEFINES_MALLOC = re.compile(rb"\bmm_malloc\s*\([^;{}()]*\)\s*\{|#\s*define\s+malloc\s+mm_malloc")
INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*"([\w.-]+)"', re.M)
DEFINES_REALLOC = re.compile(rb"\bmm_realloc\s*\([^;{}()]*\)\s*\{")

# In UW's kit, this file holds mm_realloc, and includes mm.c.
REALLOC_FILE = "mm-realloc.c"


@dataclass
class Choice:
    path: str
    source: bytes
    note: str = ""
    siblings: dict[str, bytes] = field(default_factory=dict)  # what is graded along with it


class NoCode(Problem):
    """The hand-in holds no allocator at all."""


class Unclear(Problem):
    def __init__(self, candidates: list[Entry]) -> None:
        super().__init__(f"it is not clear which file to grade: {listed(candidates)}")
        self.candidates = {"_".join(entry.parts): entry.read(MOST_SOURCE_BYTES)
                           for entry in candidates}


def all_files(entries: list[Entry], allowance: Allowance, damage: list[str],
              depth: int = 0) -> Iterator[Entry]:
    for entry in entries:
        if entry.hazard:
            raise Problem(f"the hand-in was refused: {entry.hazard}")
        if entry.reader and entry.path.lower().endswith(SUFFIXES):
            if depth == MOST_NESTING:
                raise Problem(f"{entry.path} was refused: archives may nest {MOST_NESTING} deep")
            try:
                yield from all_files(allowance.list_archive(entry), allowance, damage, depth + 1)
            except Damaged as problem:  # It need not cost a good mm.c beside it.
                damage.append(str(problem))
        elif entry.reader or entry.is_link:
            yield entry


def listed(entries: list[Entry]) -> str:
    return ", ".join(entry.path for entry in entries[:5]) + (", ..." if len(entries) > 5 else "")


def is_skeleton(source: bytes) -> bool:
    return b"".join(source.split()) == b"".join(SKELETON.read_bytes().split())


def could_be_allocator(entry: Entry) -> bool:
    """The grader's own yardstick comes with a whole handout, and is not the student's."""
    return (entry.path.lower().endswith((".c", ".cpp", ".cc", ".txt")) and not entry.is_link
            and "grader" not in entry.parts[:-1] and entry.size <= MOST_SOURCE_BYTES
            and DEFINES_MALLOC.search(entry.read(MOST_SOURCE_BYTES).replace(b"\0", b""))
            is not None)


def written(candidates: list[Entry]) -> list[Entry]:
    """One of each text, without the untouched skeleton. Of those, the ones from the latest
    upload, and then the ones nearest the top."""
    def rank(entry: Entry) -> tuple[int, int]:
        return entry.order, -len(entry.parts)

    by_text = {entry.read(MOST_SOURCE_BYTES): entry for entry in sorted(candidates, key=rank)}
    kept = [entry for text, entry in by_text.items() if not is_skeleton(text)]
    return [entry for entry in kept if rank(entry) == max(map(rank, kept))]


def is_sibling(name: str) -> bool:
    is_header = name.endswith((".h", ".inc")) and name != "memlib.h"
    return is_header or name == REALLOC_FILE


def siblings_of(chosen: Entry, files: list[Entry]) -> dict[str, bytes]:
    """The files that it includes from its own folder of this student's hand-in."""
    beside = {entry.parts[-1]: entry for entry in sorted(files, key=lambda entry: entry.order)
              if entry.parts[:-1] == chosen.parts[:-1] and not entry.is_link
              and is_sibling(entry.parts[-1])}
    unread = [chosen.read(MOST_SOURCE_BYTES)]
    found = {}
    if REALLOC_FILE in beside and not DEFINES_REALLOC.search(unread[0]):
        text = beside.pop(REALLOC_FILE).read(MOST_SOURCE_BYTES)
        if b"mm.c" in INCLUDE.findall(text):
            found[REALLOC_FILE] = text
            unread.append(text)
    while unread:
        for name in map(bytes.decode, INCLUDE.findall(unread.pop())):
            if name in beside and name != REALLOC_FILE:
                found[name] = beside.pop(name).read(MOST_SOURCE_BYTES)
                unread.append(found[name])
    return found


def choose(entries: list[Entry]) -> Choice:
    """Raises Problem, in words for the student and the TA, if there is no one file."""
    damage: list[str] = []
    files = list(all_files(entries, Allowance(), damage))
    named = [entry for entry in files if MM_C.fullmatch(entry.parts[-1])]
    others = [entry for entry in files if entry not in named and could_be_allocator(entry)]
    candidates = written(named) or written(others) or named[:1] or others[:1]
    if not candidates and damage:
        raise Problem(damage[0])
    if not candidates:
        raise NoCode(f"there is no mm.c, only {listed(files)}" if files
                     else "nothing was handed in")
    if len(candidates) > 1:
        raise Unclear(candidates)
    chosen = candidates[0]
    source = chosen.read(MOST_SOURCE_BYTES)
    if not source.strip():
        raise NoCode(f"{chosen.path} is empty")
    if source.startswith((b"%PDF", b"PK\3\4", b"{\\rtf")):
        raise NoCode(f"{chosen.path} is a PDF, a document or an archive, not C source")
    passed_over = [entry for entry in named + others
                   if entry.read(MOST_SOURCE_BYTES) != source and entry.order >= chosen.order]
    notes = [f"graded {chosen.path}, and not {listed(passed_over)}"] if passed_over else []
    notes = ["the skeleton is unchanged"] if is_skeleton(source) else notes + damage
    return Choice(chosen.path, source, "; ".join(notes), siblings_of(chosen, files))
