"""Builds what students get, and tests the finished archive before anything is written."""
import re
import subprocess
import tempfile
from pathlib import Path

from mmlab import pack
from mmlab.errors import Problem
from mmlab.files import ONLY_ITS_OWNER, write_atomically
from mmlab.kit import REFERENCE, ROOT, Course, Json, clean_environment
from mmlab.ship.edition import for_32_bits, readme_for, skeleton_of, source_for, with_rubric
from mmlab.ship.scales import add_scales
from mmlab.ship.shipping import grader_tree, reference_of, refuse_leaks, require_full_marks
from mmlab.ship.skeleton import require_fresh_skeleton

NAME = "malloclab-handout"
FOR_STAFF = "for-staff/mm.c"
DOCKERFILE = ".devcontainer/Dockerfile"
TEMPLATE = ROOT / "handout/README.md.in"
README = ROOT / "handout/README.md"  # the template's result for the default config
STUDENT_FILES = ["mm.c", "Makefile", "PRIMER.md", "WORKSHEET.md", ".gitignore", DOCKERFILE,
                 ".devcontainer/devcontainer.json"]
STUDENT_PAGES = ["failures", "layouts", "mmsim", "programs", "recipes", "scoring", "situations",
                 "tools", "traces", "web"]


def assignment_of(course: Course, description: Json) -> bytes:
    template = TEMPLATE.read_text(encoding="utf-8")
    return readme_for(with_rubric(template, course.ask("--rubric")), description).encode()


def write_readme() -> None:
    """The old text may hold an edit that is not in the template, so it is kept."""
    fresh = assignment_of(Course(), Course().describe())
    if README.exists() and README.read_bytes() != fresh:
        write_atomically(README.with_name("README.md.old"), README.read_bytes())
        print("The earlier handout/README.md, with any edits, is now handout/README.md.old")
    write_atomically(README, fresh)


def require_fresh_readme() -> None:
    if README.read_bytes() != assignment_of(Course(), Course().describe()):
        raise Problem("handout/README.md does not match its template and grader/course.ini. Make "
                      "your changes in handout/README.md.in, then run: make skeleton")


def handout_tree(course: Course, description: Json) -> pack.Tree:
    tree = {name: (ROOT / "handout" / name).read_bytes() for name in STUDENT_FILES}
    for page in STUDENT_PAGES:
        tree[f"grader/docs/{page}.md"] = (ROOT / f"grader/docs/{page}.md").read_bytes()
    tree.update(grader_tree(course, description))
    # In a handout, the README is at the top.
    tree["README.md"] = assignment_of(course, description).replace(b"](../grader/", b"](grader/")
    for name in re.findall(r"\]\(([\w-][\w .-]*)(?:#[^)]*)?\)", tree["README.md"].decode()):
        if not (name in tree or (ROOT / "handout" / name).is_file()):
            raise Problem(f"handout/README.md.in links to {name}, which is not in handout/")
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


def build_handout(course: Course, out: Path) -> pack.Tree:
    """Returns the two archives. A solution that the kit has put together is saved for staff."""
    require_fresh_skeleton()
    require_fresh_readme()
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
    return {f"{NAME}.tar.gz": tarball, f"{NAME}.zip": pack.as_zip(tree)}
