"""Builds what students get, and proves it as shipped before anything is written."""
from __future__ import annotations

import json
import subprocess
import tempfile
from pathlib import Path

from . import pack
from .edition import readme_for, source_for, with_rubric
from .errors import Problem
from .files import write_atomically
from .kit import REFERENCE, ROOT, Course, Json, clean_environment
from .shipping import grader_tree, refuse_leaks
from .skeleton import require_fresh_skeleton

NAME = "malloclab-handout"
STUDENT_FILES = ["mm.c", "Makefile", "README.md", "WORKSHEET.md"]
STUDENT_PAGES = ["config", "failures", "mmsim", "other-kits", "programs", "recipes", "results",
                 "scoring", "tools", "traces"]


def write_rubric() -> None:
    readme = ROOT / "handout/README.md"
    text = with_rubric(readme.read_text(encoding="utf-8"), Course().ask("--rubric"))
    write_atomically(readme, text.encode())


def handout_tree(course: Course, description: Json) -> pack.Tree:
    tree = {name: (ROOT / "handout" / name).read_bytes() for name in STUDENT_FILES}
    for page in STUDENT_PAGES:
        tree[f"grader/docs/{page}.md"] = (ROOT / f"grader/docs/{page}.md").read_bytes()
    tree.update(grader_tree(course, description))
    readme = with_rubric(tree["README.md"].decode(), course.ask("--rubric"))
    tree["README.md"] = readme_for(readme, description).encode()
    for name in ["mm.c", "mm.h"]:
        tree[name] = source_for(tree[name].decode(), description).encode()
    return tree


def reference_of(course: Course, description: Json) -> Path:
    name: str = description["reference"]
    for folder in [REFERENCE.parent, course.config.parent]:
        if (folder / name).is_file():
            return folder / name
    raise Problem(f"{course.config}: the reference {name} is neither in solution/ nor beside it")


def require_full_marks(archive: bytes, reference: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["tar", "xzf", "-"], input=archive, cwd=scratch, check=True)
        folder = Path(scratch, NAME)
        (folder / "mm.c").write_bytes(reference.read_bytes())
        done = subprocess.run(["make", "grade", "JSON=result.json"], cwd=folder, check=False,
                              env=clean_environment(), stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        written = folder / "result.json"
        result = json.loads(written.read_bytes()) if written.exists() else {}
    if result.get("verdict") != "pass" or result["score"] != result["max_score"]:
        raise Problem("the reference does not earn full marks inside the handout, so nothing "
                      f"was written. It is {reference}; the config's key `reference` can name "
                      f"another. Its report:\n\n{done.stdout}")


def build_handout(course: Course) -> pack.Tree:
    """Returns the two archives."""
    require_fresh_skeleton()
    description = course.describe()
    tree = pack.inside(NAME, handout_tree(course, description))
    refuse_leaks(tree)
    tarball = pack.as_tar_gz(tree)
    require_full_marks(tarball, reference_of(course, description))
    return {f"{NAME}.tar.gz": tarball, f"{NAME}.zip": pack.as_zip(tree)}
