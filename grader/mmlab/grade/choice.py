"""Opens the archives in a hand-in, and asks mmchoose which file to grade."""
import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

from mmlab.errors import Problem
from mmlab.kit import BUILD
from mmlab.lms.archive import MIB, SUFFIXES, Allowance, Damaged, Entry

MOST_NESTING = 3
MOST_SOURCE_BYTES = 4 * MIB
# Of any other file, the name says all that matters.
TEXT_SUFFIXES = (".c", ".cpp", ".cc", ".txt", ".h", ".inc")


@dataclass
class Choice:
    kind: str  # made, skeleton, unclear, no code or refused
    note: str
    path: str = ""  # of the chosen file
    sources: dict[str, bytes] = field(default_factory=dict)  # mm.c, and what goes along
    candidates: dict[str, bytes] = field(default_factory=dict)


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


def text_of(entry: Entry) -> bytes:
    is_source = entry.path.lower().endswith(TEXT_SUFFIXES) and entry.size <= MOST_SOURCE_BYTES
    return entry.read(MOST_SOURCE_BYTES) if is_source and not entry.is_link else b""


def choose(entries: list[Entry], skeletons: Path) -> Choice:
    damage: list[str] = []
    try:
        files = [(entry, text_of(entry)) for entry in all_files(entries, Allowance(), damage)]
    except Problem as problem:
        return Choice("refused", str(problem))
    listing = b"".join(
        f"{entry.order} {entry.size} {len(text)} {entry.is_link:d} {entry.path}"
        .replace("\0", "").encode(errors="replace") + b"\0" + text for entry, text in files)
    done = subprocess.run([BUILD / "mmchoose", skeletons], input=listing, capture_output=True,
                          check=False)
    if done.returncode != 0:
        raise Problem(f"mmchoose failed: {done.stderr.decode(errors='replace')}")

    answer = json.loads(done.stdout)
    if damage and answer["choice"] == "no code":
        return Choice("refused", damage[0])
    choice = Choice(answer["choice"], "; ".join(filter(None, [answer["note"], *damage])))
    for (entry, text), role in zip(files, answer["roles"]):
        if role == "chosen":
            choice.path, choice.sources["mm.c"] = entry.path, text
        elif role == "goes along":
            choice.sources[entry.parts[-1]] = text
        elif role == "candidate":
            choice.candidates["_".join(entry.parts)[-200:]] = text
    return choice
