"""The part of the kit that is given out, in a handout or in an autograder."""
from __future__ import annotations

import os
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from mmlab import config
from mmlab.errors import Problem
from mmlab.files import temporary
from mmlab.kit import REFERENCE, ROOT, Course, Json, Run, stored_json
from mmlab.pack import Tree
from mmlab.ship.skeleton import split_reference
from mmlab.ship.variants import varied_reference

FOLDERS = re.sub("#.*", "", (ROOT / "grader/folders.txt").read_text(encoding="utf-8")).split()
CHOOSER = "programs/mmchoose"  # Only staff and autograders need it.

# Only these are given to a student or a platform.
GRADER_FILES = ["grader/folders.txt", "grader/*.mk", "grader/judge/tools/page/*.*",
                *(f"grader/{platform}{folder}/*.[ch]" for folder in FOLDERS if folder != CHOOSER
                  for platform in ["", "platform/linux/"])]

# A shorter line, such as "return NULL;", could be in any C program, so it is not a leak.
MIN_LEAK_LENGTH = 20


def course_tree(course: Course, description: Json) -> Tree:
    """The config, and each file that it names, where the shipped config will look for it."""
    settings = config.settings_in(course.config.read_bytes())
    settings |= {"checkpoint": "on"} if course.checkpoint else {}
    text, own = config.gather(course.config, settings)
    names = {path: f"grader/{name}" for name, path in own.items()}
    tree = {"grader/course.ini": text}
    is_listed_by_full_path = re.search(rb"(?m)^\w+_(traces|files) =.* /", text)
    for path in map(Path, description["trace_files"] + description["course_files"]):
        name = names.get(path, os.path.relpath(path, ROOT))
        if is_listed_by_full_path or not (path in names or name.startswith("traces/")):
            raise Problem(f"{course.config} cannot be shipped. Put its traces and course_files in "
                          "or under its folder, and list them by relative paths")
        tree[name] = path.read_bytes()
    return tree


def grader_tree(course: Course, description: Json, *more_files: str) -> Tree:
    """All that it takes to grade a file in that course. `more_files` are like GRADER_FILES."""
    tree = {path.relative_to(ROOT).as_posix(): path.read_bytes()
            for pattern in [*GRADER_FILES, *more_files] for path in ROOT.glob(pattern)}
    for header in ["mm.h", "memlib.h"]:
        tree[header] = (ROOT / "handout" / header).read_bytes()
    return {**tree, **course_tree(course, description)}


def without_spaces(text: str) -> str:
    return re.sub(r"\s+", "", text)


def refuse_leaks(tree: Tree, description: Json | None = None) -> None:
    skeleton, withheld = split_reference(varied_reference(description) if description else None)
    given = without_spaces(skeleton)
    lines = {without_spaces(line): line.strip() for line in withheld}
    secrets = {code: line for code, line in lines.items()
               if len(code) >= MIN_LEAK_LENGTH and code not in given}
    for name, contents in tree.items():
        text = without_spaces(contents.decode(errors="replace"))
        for secret, line in secrets.items():
            if secret in text:
                raise Problem(f"{name} would give away this line of the solution: {line}")


@contextmanager
def reference_of(course: Course, description: Json) -> Iterator[Path]:
    """The kit's own follows the course's keys. Any other is taken as it is."""
    name: str = description["reference"]
    paths = [folder / name for folder in [REFERENCE.parent, course.config.parent]
             if (folder / name).is_file()]
    if not paths:
        raise Problem(f"{course.config}: the reference {name} is neither in solution/ nor beside "
                      "it")
    varied = varied_reference(description)
    if paths[0] != REFERENCE or varied == REFERENCE.read_text(encoding="utf-8"):
        yield paths[0]
        return
    with temporary({"mm.c": varied.encode()}) as folder:
        yield folder / "mm.c"


def run_shipped(command: list[str], folder: Path, environment: dict[str, str]) -> Run:
    """Runs the grader that is about to be given out. The command must write result.json."""
    done = subprocess.run(command, cwd=folder, env=environment, check=False, capture_output=True,
                          encoding="utf-8", errors="replace")
    return Run(done.stdout, done.stderr, done.returncode, stored_json(folder / "result.json"))


def require_full_marks(run: Run, reference: Path, rubric: Json, where: str = "") -> None:
    """Compares with the rubric's parts. A result leaves out those with no trace."""
    earned = {part["name"]: part["score"] for part in run.result.get("parts", [])}
    full = {part["name"]: part["max_score"] for part in rubric["parts"]}
    if run.result.get("verdict") != "pass" or earned != full:
        raise Problem(f"the reference does not earn full marks ({rubric['max_score']:g}){where}, "
                      f"so nothing was written. It is {reference}; the config's key `reference` "
                      f"can name another. Its report:\n\n{run.output}{run.errors}")
