"""make handout, and the handout as a student gets it."""
import os
import re
import sys
import tarfile
import zipfile

import pytest

from helpers.kit import GCC_THEN_CLANG, REFERENCE, ROOT, as_another_user, changed, make, run
from mmlab.ship.handout import require_fresh_files

ARCHIVES = ["malloclab-handout.tar.gz", "malloclab-handout.zip"]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    out = tmp_path_factory.mktemp("out") / "new folder"
    done = make("handout", f"OUT={out}")
    assert done.returncode == 0, done.stderr
    return out


def test_the_committed_files_are_fresh():
    require_fresh_files()


def test_archives_repeat_and_hold_only_what_is_listed(built, clone):
    for stray in ["handout/answers.c", "grader/judge/check/notes.txt", "traces/mm.c"]:
        (clone / stray).write_text(REFERENCE.read_text())
    os.utime(clone / "handout/mm.h", (1, 1))
    assert make("handout", cwd=clone, env={"TZ": "Asia/Tokyo"}, umask=0o077).returncode == 0
    for name in ARCHIVES:
        assert (clone / name).read_bytes() == (built / name).read_bytes()
    names = tarfile.open(built / ARCHIVES[0]).getnames()
    assert names == zipfile.ZipFile(built / ARCHIVES[1]).namelist()
    assert not [name for name in names if "solution" in name or name.endswith(".py")]


@pytest.mark.parametrize("compiler", GCC_THEN_CLANG)
def test_a_student_goes_from_nothing_to_full_marks(built, desk, compiler):
    student = {"env": {"CC": compiler}, **as_another_user()}
    archive = desk.write("handout.zip", (built / ARCHIVES[1]).read_bytes())
    assert run("unzip", archive, cwd=desk.folder, **student).returncode == 0
    student["cwd"] = folder = desk.folder / "malloclab-handout"

    first = make(**student)
    assert first.returncode == 0 and "warning" not in first.stdout + first.stderr
    run("sh", "-c", "git init -q && git add .", **student)
    staged = run("git", "ls-files", **student).stdout.splitlines()
    shipped = [name.partition("/")[2] for name in zipfile.ZipFile(archive).namelist()]
    assert sorted(staged) == sorted(shipped) and ".devcontainer/Dockerfile" in shipped
    assert "make check" in make("help", **student).stdout
    assert "Score: 0/100" in make("grade", **student).stdout
    (folder / "mm.c").write_text(REFERENCE.read_text())
    assert make("check", **student).returncode == 0
    assert "Score: 100/100" in make("grade", **student).stdout
    assert "Score: 100/100" in run("./mdriver", **student).stdout


@pytest.mark.parametrize("path, edit, message", [
    ("handout/mm.c", ("The helpers come first", "Helpers come first"), "make skeleton"),
    ("solution/mm.c", ("    // END SOLUTION: return 0;\n", ""), "without an END SOLUTION"),
    ("solution/mm.c", ("// BEGIN SOLUTION\nstatic void *pay", "static void *pay"),
     "without a BEGIN SOLUTION"),
    ("solution/mm.c", ("    // END SOLUTION: (void)ptr;\n", ""), "inside the one on line"),
    ("solution/mm.c", ("// BEGIN SOLUTION\nstatic void *pay", "//BEGIN SOLUTION\nstatic void *pay"),
     "stands alone"),
    ("handout/README.md.in", ("## Rules", "block->size_and_tags  |=  TAG_USED;\n## Rules"),
     "README.md would give away"),
    ("handout/README.md", ("## Rules", "## Our rules"), "README.md.in"),
    ("handout/README.md.in", ("## Rules", "[Policy](POLICY.md)"), "links to POLICY.md"),
    ("grader/course.ini", ("utilization_full = 77%", "utilization_full = 99%"), "full marks"),
    ("grader/course.ini", ("alignment = 8", "alignment = 4"), "alignment is '4'"),
])
def test_a_bad_handout_is_refused(clone, path, edit, message):
    (clone / path).write_text(changed(edit, source=(clone / path).read_text()))
    if path.endswith((".in", ".ini")):
        make("skeleton", cwd=clone)
    done = make("handout", "OUT=out", cwd=clone)
    assert done.returncode != 0 and message in done.stderr
    assert not (clone / "out").exists()


def broken_links(pages):
    def anchors(page):
        return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                for title in re.findall(r"^#+ (.*)", pages.get(page, ""), re.M)}

    for page, text in pages.items():
        for name, anchor in re.findall(r"\]\(([^)#]*\.md)#?([^)]*)\)", text):
            target = os.path.normpath(os.path.join(os.path.dirname(page), name))
            if target not in pages or (anchor and anchor not in anchors(target)):
                yield page, name, anchor


def test_the_docs_link_only_to_what_their_reader_has(built):
    with zipfile.ZipFile(built / ARCHIVES[1]) as archive:
        shipped = {name.partition("/")[2]: archive.read(name).decode()
                   for name in archive.namelist() if name.endswith(".md")}
    assert "README.md" in shipped and list(broken_links(shipped)) == []
    ours = [*ROOT.glob("*.md"), *ROOT.glob("grader/docs/*.md"), *ROOT.glob("handout/*.md")]
    in_kit = {str(path.relative_to(ROOT)): path.read_text() for path in ours}
    assert list(broken_links(in_kit)) == []


def test_an_edit_of_the_derived_assignment_is_kept(clone):
    (clone / "handout/README.md").write_text("Ours")
    assert "README.md.old" in make("skeleton", cwd=clone).stdout
    assert (clone / "handout/README.md.old").read_text() == "Ours"


def test_a_linked_page_ships_and_a_comment_does_not(clone):
    readme = clone / "handout/README.md.in"
    readme.write_text(readme.read_text() + "<!-- For\nstaff -->\n[Policy](POLICY.md) <!-- no -->\n")
    (clone / "handout/POLICY.md").write_text("Work alone.\n")
    show = ("from mmlab.ship.handout import *; tree = handout_tree(Course(), Course().describe()); "
            "print((tree['README.md'] + tree['POLICY.md']).decode())")
    shipped = run(sys.executable, "-Bc", show, cwd=clone / "grader").stdout
    assert shipped.endswith(".\n[Policy](POLICY.md)\nWork alone.\n\n")
