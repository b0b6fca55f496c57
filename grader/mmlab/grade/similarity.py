"""Pairs of submissions that look alike to sim_c. A pair is worth a look, but proves nothing."""
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.grade.rows import Row
from mmlab.kit import SKELETON

MOST_PAIRS = 20
LEAST_PERCENT = 40
FEWEST_TOKENS = 100  # Files with fewer tokens of the student's own all look alike.
SKELETON_RUN = 16  # This many tokens in a row that match the skeleton count as given code.

TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|^[ \t]*#[^\n]*|"""
                   r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|\S)""", re.S | re.M)


@dataclass
class Pair:
    percent: int  # of the first that is also in the second
    first: Row
    second: Row


def require_sim() -> None:
    if not shutil.which("sim_c"):
        raise Problem("SIMILAR needs sim_c: apt-get install similarity-tester")


def tokens_of(path: Path) -> list[str]:
    text = path.read_bytes().decode("ascii", "ignore")
    return [token for token in TOKEN.findall(text) if token]


def runs_in(tokens: list[str]) -> list[tuple[str, ...]]:
    return list(zip(*(tokens[shift:] for shift in range(SKELETON_RUN))))


def own_tokens(tokens: list[str], given: set[tuple[str, ...]]) -> list[str]:
    dropped = {at + shift for at, run in enumerate(runs_in(tokens)) if run in given
               for shift in range(SKELETON_RUN)}
    return [token for at, token in enumerate(tokens) if at not in dropped]


def similar_pairs(rows: list[Row], students: Path) -> list[Pair]:
    given = set(runs_in(tokens_of(SKELETON)))
    one_of_each_group = {row.group or row.student.id: row for row in reversed(rows) if row.file}
    compared = list(one_of_each_group.values())
    files = {}
    for at, row in enumerate(compared):
        tokens = own_tokens(tokens_of(students / row.folder / "mm.c"), given)
        if len(tokens) >= FEWEST_TOKENS:
            files[f"{at}.c"] = ("\n".join(tokens) + "\n").encode()
    if len(files) < 2:
        return []
    with temporary(files) as scratch:
        done = subprocess.run(["sim_c", "-p", "-e", "-s", "-T", f"-t{LEAST_PERCENT}", *files],
                              cwd=scratch, capture_output=True, encoding="ascii", check=False)
    if done.returncode != 0:
        raise Problem(f"sim_c failed: {done.stderr}")
    pairs: dict[frozenset[str], Pair] = {}
    found = re.findall(r"(\d+)\.c consists for (\d+) % of (\d+)\.c", done.stdout)
    for first, percent, second in sorted(found, key=lambda match: -int(match[1])):
        pairs.setdefault(frozenset([first, second]),
                         Pair(int(percent), compared[int(first)], compared[int(second)]))
    return list(pairs.values())[:MOST_PAIRS]
