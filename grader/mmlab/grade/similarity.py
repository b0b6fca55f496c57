"""Groups of submissions that look alike to sim_c. A group is worth a look, but proves nothing."""
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.grade.rows import Row

LEAST_PERCENT = 40
FEWEST_TOKENS = 100  # Files with fewer tokens of the student's own all look alike.
SKELETON_RUN = 16  # This many tokens in a row that match the skeleton count as given code.

TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|^[ \t]*#[^\n]*|"""
                   r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|\S)""", re.S | re.M)


@dataclass
class Match:
    percent: int  # of the own code of one of the two that is also in the other
    row: Row
    nearest: Row


def tokens_of(saved: bytes) -> list[str]:
    text = saved.decode("ascii", "ignore")
    return [token for token in TOKEN.findall(text) if token]


def runs_in(tokens: list[str]) -> list[tuple[str, ...]]:
    return list(zip(*(tokens[shift:] for shift in range(SKELETON_RUN))))


def own_tokens(tokens: list[str], given: set[tuple[str, ...]]) -> list[str]:
    dropped = {at + shift for at, run in enumerate(runs_in(tokens)) if run in given
               for shift in range(SKELETON_RUN)}
    return [token for at, token in enumerate(tokens) if at not in dropped]


def compare(own: list[list[str]]) -> list[tuple[int, int, int]]:
    """Each is a percent of one file, and the places of that file and of the other in `own`."""
    files = {f"{at}.c": ("\n".join(tokens) + "\n").encode() for at, tokens in enumerate(own)
             if len(tokens) >= FEWEST_TOKENS}
    same = [(100, at, own.index(tokens)) for at, tokens in enumerate(own)
            if len(tokens) >= SKELETON_RUN and own.index(tokens) != at]
    if len(files) < 2:
        return same
    with temporary(files) as scratch:
        done = subprocess.run(["sim_c", "-p", "-e", "-s", "-T", f"-t{LEAST_PERCENT}", *files],
                              cwd=scratch, capture_output=True, encoding="ascii", check=False)
    if done.returncode != 0:
        raise Problem(f"sim_c failed: {done.stderr}")
    found = re.findall(r"(\d+)\.c consists for (\d+) % of (\d+)\.c", done.stdout)
    return same + [(int(percent), int(first), int(second)) for first, percent, second in found]


def similar_groups(rows: list[Row], students: Path, skeleton: str) -> list[list[Match]]:
    """Each file is in the group of the one that it is most like. The closest group comes first."""
    given = set(runs_in(tokens_of(skeleton.encode())))
    one_of_each_group = {row.group or row.student.id: row for row in reversed(rows) if row.file}
    compared = list(reversed(one_of_each_group.values()))
    own = [own_tokens(tokens_of((students / row.folder / "mm.c").read_bytes()), given)
           for row in compared]
    matches: dict[int, Match] = {}
    group_of = list(range(len(compared)))
    both_ways = [(percent, *pair) for percent, first, second in compare(own)
                 for pair in [(first, second), (second, first)]]
    for percent, at, other in sorted(both_ways, key=lambda found: -found[0]):
        if at not in matches or percent == 100:
            matches.setdefault(at, Match(percent, compared[at], compared[other]))
            group_of = [group_of[at] if one == group_of[other] else one for one in group_of]
    return [[match for at, match in matches.items() if group_of[at] == group]
            for group in dict.fromkeys(group_of[at] for at in matches)]
