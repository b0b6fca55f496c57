"""Builds what students get, and proves it as shipped before anything is written."""
from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path

from . import pack
from .errors import Problem
from .files import write_atomically
from .kit import REFERENCE, ROOT, Course, clean_environment
from .shipping import grader_tree, refuse_leaks
from .skeleton import require_fresh_skeleton

NAME = "malloclab-handout"
STUDENT_FILES = ["mm.c", "Makefile", "README.md"]
STUDENT_PAGES = ["config", "failures", "recipes", "results", "scoring", "tools", "traces"]


def with_rubric(readme: str, course: Course) -> str:
    start, end = "<!-- rubric -->\n", "<!-- end of rubric -->\n"
    if readme.count(start) != 1 or end not in readme.partition(start)[2]:
        raise Problem(f"handout/README.md needs the lines {start.strip()} and {end.strip()}, "
                      "between which the rubric is written")
    rubric = course.ask("--rubric")
    return readme.partition(start)[0] + start + rubric + end + readme.partition(end)[2]


def write_rubric() -> None:
    readme = ROOT / "handout/README.md"
    write_atomically(readme, with_rubric(readme.read_text(encoding="utf-8"), Course()).encode())


def handout_tree(course: Course) -> pack.Tree:
    tree = {name: (ROOT / "handout" / name).read_bytes() for name in STUDENT_FILES}
    tree["README.md"] = with_rubric(tree["README.md"].decode(), course).encode()
    for page in STUDENT_PAGES:
        tree[f"grader/docs/{page}.md"] = (ROOT / f"grader/docs/{page}.md").read_bytes()
    return {**tree, **grader_tree(course, course.describe())}


def require_full_marks(archive: bytes) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["tar", "xzf", "-"], input=archive, cwd=scratch, check=True)
        folder = Path(scratch, NAME)
        (folder / "mm.c").write_bytes(REFERENCE.read_bytes())
        done = subprocess.run(["make", "grade", "JSON=result.json"], cwd=folder, check=False,
                              env=clean_environment(), stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        written = folder / "result.json"
        result = json.loads(written.read_bytes()) if written.exists() else {}
    if result.get("verdict") != "pass" or result["score"] != result["max_score"]:
        raise Problem("the reference does not earn full marks inside the handout, so nothing "
                      f"was written. Its report:\n\n{done.stdout}")


def build_handout(course: Course) -> pack.Tree:
    """Returns the two archives."""
    require_fresh_skeleton()
    tree = pack.inside(NAME, handout_tree(course))
    refuse_leaks(tree)
    tarball = pack.as_tar_gz(tree)
    require_full_marks(tarball)
    return {f"{NAME}.tar.gz": tarball, f"{NAME}.zip": pack.as_zip(tree)}
