"""Builds what students get, and tests the finished archive before anything is written."""
import hashlib
import re
import subprocess
from pathlib import Path

from mmlab import config, pack
from mmlab.errors import Problem
from mmlab.files import ONLY_ITS_OWNER, temporary, write_atomically
from mmlab.kit import REFERENCE, ROOT, SKELETON, Course, Json, clean_environment
from mmlab.ship.assignment import add_linked_files, assignment_of
from mmlab.ship.edition import exercise_options, for_32_bits, readme_for, skeleton_of, source_for
from mmlab.ship.scales import add_scales
from mmlab.ship.shipping import (grader_tree, reference_of, refuse_leaks, require_full_marks,
                                 run_shipped)
from mmlab.ship.skeleton import split_reference

NAME = "malloclab-handout"
UPDATE = "malloclab-update"
FOR_STAFF = "for-staff/mm.c"
DOCKERFILE = ".devcontainer/Dockerfile"
CONFIG = "grader/course.ini"
README = ROOT / "handout/README.md"  # the template's result for the default config
STUDENT_FILES = ["Makefile", "PRIMER.md", "WORKSHEET.md", ".gitignore", DOCKERFILE,
                 ".devcontainer/devcontainer.json", ".github/workflows/check.yml"]
STUDENT_PAGES = ["failures", "layouts", "mmsim", "programs", "recipes", "scoring", "situations",
                 "tools", "traces", "web"]


def write_derived_files() -> None:
    """The old README may hold an edit that is not in the template, so it is kept."""
    write_atomically(SKELETON, split_reference()[0].encode())
    fresh = assignment_of(Course(), Course().describe()).encode()
    if README.exists() and README.read_bytes() != fresh:
        write_atomically(README.with_name("README.md.old"), README.read_bytes())
        print("The earlier handout/README.md, with any edits, is now handout/README.md.old")
    write_atomically(README, fresh)


def require_fresh_files() -> None:
    if SKELETON.read_bytes() != split_reference()[0].encode():
        raise Problem("handout/mm.c does not match solution/mm.c. Make your changes in "
                      "solution/mm.c, then run: make skeleton")
    if README.read_bytes() != assignment_of(Course(), Course().describe()).encode():
        raise Problem("handout/README.md does not match its template and grader/course.ini. Make "
                      "your changes in handout/README.md.in, then run: make skeleton")


def handout_tree(course: Course, description: Json) -> pack.Tree:
    tree = {name: (ROOT / "handout" / name).read_bytes() for name in STUDENT_FILES}
    for page in STUDENT_PAGES:
        tree[f"grader/docs/{page}.md"] = (ROOT / f"grader/docs/{page}.md").read_bytes()
    tree.update(grader_tree(course, description))
    # In a handout, the README is at the top.
    tree["README.md"] = assignment_of(course, description).replace("](../grader/", "](grader/") \
        .encode()
    tree["mm.c"] = tree["grader/skeleton.txt"] = skeleton_of(description).encode()
    tree["mm.h"] = source_for(tree["mm.h"].decode(), description).encode()
    for name in ["PRIMER.md", "WORKSHEET.md"]:
        tree[name] = readme_for(tree[name].decode(), description).replace(
            "--exercise 1`", f"--exercise 1{exercise_options(description)}`").encode()
    if description["pointer_size"] == 4:
        tree[DOCKERFILE] = for_32_bits(tree[DOCKERFILE].decode()).encode()
        tree["Makefile"] = re.sub(rb"(?m)^make run .*\n", b"", tree["Makefile"])
    linked = add_linked_files(course, tree)
    if description["reference"] in linked:
        raise Problem(f"the assignment links to {description['reference']}, which is the solution")
    revision = hashlib.sha256(pack.as_tar(tree)).hexdigest()[:7]
    tree[CONFIG] = re.sub(rb"(?m)^revision =.*", f"revision = {revision}".encode(), tree[CONFIG])
    return tree


def verify_archive(archive: bytes, reference: Path, description: Json) -> None:
    with temporary({}) as scratch:
        subprocess.run(["tar", "xzf", "-"], input=archive, cwd=scratch, check=True)
        folder = scratch / NAME
        (folder / "mm.c").write_bytes(reference.read_bytes())
        run = run_shipped(["make", "grade", "JSON=result.json"], folder, clean_environment())
    require_full_marks(run, reference, description)


def build_handout(course: Course, out: Path) -> pack.Tree:
    """Returns the archives. A solution that the kit has put together is saved for staff."""
    require_fresh_files()
    description = course.describe()
    with reference_of(course, description) as reference:
        if description["lacks_scales"]:
            add_scales(course, description, reference)
        tree = pack.inside(NAME, handout_tree(course, description))
        refuse_leaks(tree, description)
        tarball = pack.as_tar_gz(tree)
        verify_archive(tarball, reference, description)
        if description["reference"] == "mm.c" and reference != REFERENCE:
            write_atomically(out / FOR_STAFF, reference.read_bytes(), ONLY_ITS_OWNER)
            print(f"Wrote {out / FOR_STAFF}, this course's solution. Keep it from students.")
    settings = config.settings_in(tree[f"{NAME}/{CONFIG}"])
    print(f"This is revision {settings['revision']}. Students who have begun get {UPDATE}.")
    theirs = ["mm.c", ".gitignore", *(["mm.h"] if settings["own_mm_h"] == "on" else [])]
    update = {name: text for name, text in tree.items() if name.partition("/")[2] not in theirs}
    return {f"{NAME}.tar.gz": tarball, f"{NAME}.zip": pack.as_zip(tree),
            f"{UPDATE}.tar.gz": pack.as_tar_gz(update), f"{UPDATE}.zip": pack.as_zip(update)}
