"""Builds what students get, and tests the finished archive before anything is written."""
from __future__ import annotations

import re
import subprocess
import tempfile
from pathlib import Path

from . import pack
from .edition import for_32_bits, readme_for, skeleton_of, source_for, with_rubric
from .errors import Problem
from .files import write_atomically
from .kit import REFERENCE, ROOT, Course, Json, clean_environment
from .scales import config_with_scales, needs_scales
from .shipping import course_tree, grader_tree, reference_of, refuse_leaks, require_full_marks
from .skeleton import require_fresh_skeleton

NAME = "malloclab-handout"
FOR_STAFF = "for-staff"
DOCKERFILE = ".devcontainer/Dockerfile"
STUDENT_FILES = ["mm.c", "Makefile", "README.md", "PRIMER.md", "WORKSHEET.md", ".gitignore",
                 DOCKERFILE, ".devcontainer/devcontainer.json"]
STUDENT_PAGES = ["config", "failures", "layouts", "mmsim", "programs", "recipes", "results",
                 "scoring", "situations", "tools", "traces", "variants", "web"]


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
    for name in re.findall(r"\]\(([\w-][\w .-]*)(?:#[^)]*)?\)", tree["README.md"].decode()):
        if not (name in tree or (ROOT / "handout" / name).is_file()):
            raise Problem(f"handout/README.md links to {name}, which is not in handout/")
        tree[name] = tree.get(name) or (ROOT / "handout" / name).read_bytes()
    tree["mm.c"] = skeleton_of(description).encode()
    tree["mm.h"] = source_for(tree["mm.h"].decode(), description).encode()
    if description["pointer_size"] == 4:
        tree[DOCKERFILE] = for_32_bits(tree[DOCKERFILE].decode()).encode()
    return tree


def verify_archive(archive: bytes, reference: Path, description: Json) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["tar", "xzf", "-"], input=archive, cwd=scratch, check=True)
        folder = Path(scratch, NAME)
        (folder / "mm.c").write_bytes(reference.read_bytes())
        done = subprocess.run(["make", "grade", "JSON=result.json"], cwd=folder, check=False,
                              env=clean_environment(), stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        written = folder / "result.json"
        result = written.read_bytes() if written.exists() else b""
    require_full_marks(result, done.stdout, reference, description)


def archives(course: Course, reference: Path) -> pack.Tree:
    description = course.describe()
    tree = pack.inside(NAME, handout_tree(course, description))
    refuse_leaks(tree, description)
    tarball = pack.as_tar_gz(tree)
    verify_archive(tarball, reference, description)
    return {f"{NAME}.tar.gz": tarball, f"{NAME}.zip": pack.as_zip(tree)}


def with_new_scales(course: Course, description: Json, reference: Path) -> pack.Tree:
    """Also returns the config that was shipped, and the course's own files that it names."""
    own = {name[len("grader/"):]: contents
           for name, contents in course_tree(course, description).items()
           if name.startswith("grader/")}
    own["course.ini"] = config_with_scales(course, description, reference)
    with tempfile.TemporaryDirectory() as folder:
        for name, contents in own.items():
            write_atomically(Path(folder, name), contents)
        built = archives(Course(Path(folder, "course.ini")), reference)
    return {**built, **pack.inside(FOR_STAFF, own)}


def build_handout(course: Course, out: Path) -> pack.Tree:
    """Returns the two archives, and what staff need beside them."""
    require_fresh_skeleton()
    description = course.describe()
    with reference_of(course, description) as reference:
        is_rescaled = needs_scales(course, description)
        tree = with_new_scales(course, description, reference) if is_rescaled else \
            archives(course, reference)
        is_in_the_kit = REFERENCE.parent in reference.parents
        if not is_in_the_kit and (is_rescaled or course.config.parent not in reference.parents):
            tree[f"{FOR_STAFF}/{description['reference']}"] = reference.read_bytes()
            print(f"{out / FOR_STAFF} gets this course's solution. Keep it from students.")
    if is_rescaled:
        print("The scales of utilization and speed were set to fit the policy. From now on, grade "
              f"and build with:\n  CONFIG={out / FOR_STAFF / 'course.ini'}")
    return tree
