"""Builds what students get, and proves it as shipped before anything is written."""
from __future__ import annotations

import json
import re
import subprocess
import tempfile
from pathlib import Path

from . import pack
from .errors import Problem
from .files import write_atomically
from .kit import CONFIG, REFERENCE, ROOT, ask_mdriver, clean_environment
from .skeleton import require_fresh_skeleton, split_reference

NAME = "malloclab-handout"

# Only what these name can reach a student.
STUDENT_FILES = ["mm.c", "mm.h", "memlib.h", "Makefile", "README.md"]
SOURCE_FOLDERS = ["base", "input", "guard", "compile", "run", "worker", "linked", "check", "explain",
                  "score", "report", "tools", "mdriver", "mmtrace"]
GRADER_FILES = ["grader/build.mk", "grader/commands.mk", "grader/tools/page/*.*",
                *(f"grader/{folder}/*.[ch]" for folder in SOURCE_FOLDERS),
                "traces/**/*.trace", "traces/**/*.recipe"]
STUDENT_PAGES = ["config", "failures", "recipes", "results", "scoring", "tools", "traces"]

# A shorter line, such as "return NULL;", is in any C program.
SHORTEST_TELLING_LINE = 20


def grader_tree(config: Path) -> pack.Tree:
    """All that it takes to grade a file under `config`."""
    tree = {path.relative_to(ROOT).as_posix(): path.read_bytes()
            for pattern in GRADER_FILES for path in ROOT.glob(pattern)}
    tree["grader/course.ini"] = config.read_bytes()
    return tree


def with_rubric(readme: str, config: Path) -> str:
    start, end = "<!-- rubric -->\n", "<!-- end of rubric -->\n"
    if readme.count(start) != 1 or end not in readme.partition(start)[2]:
        raise Problem(f"handout/README.md needs the lines {start.strip()} and {end.strip()}, "
                      "between which the rubric is written")
    rubric = ask_mdriver("--rubric", "--config", config)
    return readme.partition(start)[0] + start + rubric + end + readme.partition(end)[2]


def write_rubric() -> None:
    readme = ROOT / "handout/README.md"
    write_atomically(readme, with_rubric(readme.read_text(encoding="utf-8"), CONFIG).encode())


def handout_tree(config: Path) -> pack.Tree:
    tree = {name: (ROOT / "handout" / name).read_bytes() for name in STUDENT_FILES}
    tree["README.md"] = with_rubric(tree["README.md"].decode(), config).encode()
    for page in STUDENT_PAGES:
        tree[f"grader/docs/{page}.md"] = (ROOT / f"grader/docs/{page}.md").read_bytes()
    return {**tree, **grader_tree(config)}


def squeezed(text: str) -> str:
    return re.sub(r"\s+", "", text)


def refuse_leaks(tree: pack.Tree) -> None:
    split = split_reference()
    given = squeezed("".join(split.given))
    secrets = {squeezed(line): line.strip() for line in split.withheld
               if len(squeezed(line)) >= SHORTEST_TELLING_LINE and squeezed(line) not in given}
    for name, contents in tree.items():
        text = squeezed(contents.decode(errors="replace"))
        for secret, line in secrets.items():
            if secret in text:
                raise Problem(f"{name} would give away this line of the solution: {line}")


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


def build_handout(out: Path, config: Path = CONFIG) -> list[Path]:
    require_fresh_skeleton()
    tree = pack.inside(NAME, handout_tree(config))
    refuse_leaks(tree)
    tarball = pack.as_tar_gz(tree)
    require_full_marks(tarball)
    archives = {out / f"{NAME}.tar.gz": tarball, out / f"{NAME}.zip": pack.as_zip(tree)}
    for path, contents in archives.items():
        write_atomically(path, contents)
    return list(archives)
