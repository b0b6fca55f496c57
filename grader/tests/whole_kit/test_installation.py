"""make install and make dist, and the other systems that the kit is built for."""
import json
import re
import shutil
import zipfile

import pytest

from allocators.mistakes import named
from allocators.students import EIGHT_BYTES_OFF
from helpers.kit import REFERENCE, at_start_of, changed, in_the_sweep, make, run

PROGRAMS = ["mdriver", "mmtrace", "mmsim", "mmlab"]
QEMU = "qemu-aarch64 -p 16384 -L /usr/aarch64-linux-gnu"
QUICK_BUILD = "CFLAGS=-O0"


def unpacked_tarball(desk):
    assert make("dist", f"OUT={desk.folder}").returncode == 0
    assert run("tar", "xf", *desk.folder.glob("malloclab-*.tar.gz"), cwd=desk.folder).stderr == ""
    return next(path for path in desk.folder.glob("malloclab-*") if path.is_dir())


def git_clone(desk):
    """Of what make dist packs: the files as they are now, committed or not."""
    origin = unpacked_tarball(desk)
    for words in [["init"], ["add", "."], ["commit", "-m", "All"],
                  ["clone", origin.as_uri(), desk.folder / "clone"]]:
        done = run("git", "-c", "user.name=Test", "-c", "user.email=test@example.com", *words,
                   cwd=origin)
        assert done.returncode == 0, done.stderr
    shutil.rmtree(origin)
    return desk.folder / "clone"


@pytest.mark.sweep
def test_the_installed_kit_works_without_its_checkout(desk):
    source = git_clone(desk)
    solution = desk.folder / "staged/it's $here/share/malloclab/solution"
    for mode in [0o700, 0o750]:
        done = make("install", "PREFIX=/it's $here", f"DESTDIR={desk.folder}/staged", QUICK_BUILD,
                    cwd=source)
        assert done.returncode == 0, done.stderr
        assert solution.stat().st_mode & 0o777 == mode
        solution.chmod(0o750)
    shutil.rmtree(source)
    prefix = (desk.folder / "staged/it's $here").rename(desk.folder / "moved")
    assert (prefix / "share/malloclab.old/grader/course.ini").exists()
    desk.command = [prefix / "bin/mdriver"]
    desk.write("json.py", "raise SystemExit('imported from the current folder')")

    def use(program, *words):
        done = run(prefix / "bin" / program, *words, cwd=desk.folder, env={"CFLAGS": "-O0"})
        assert done.returncode == 0, done.stderr
        return done.stdout

    for program in PROGRAMS:
        assert use(program, "--version").startswith(f"{program} 2.")
        assert program in use(program, "--help")
    assert desk.grade().result["score"] == 100
    use("mmtrace", "record", "ls")
    assert use("mdriver", "--run", "ls ls.trace") == "ls.trace\n"
    desk.write("class/ann/mm.c", REFERENCE.read_text())
    use("mmlab", "course", "--out", "lab")
    desk.write("lab/assignment.md", "Due on Friday.")
    use("mmlab", "grade", "class", "--out", "out", "--config", "lab/course.ini")
    use("mmlab", "handout", "--config", "lab/course.ini")
    assert b"Friday" in zipfile.ZipFile(desk.folder / "malloclab-handout.zip").read(
        "malloclab-handout/README.md")

    broken = desk.check(changed(at_start_of("mm_free", "return;")))
    assert broken.failure["source"]["function"] == "mm_free"
    assert "mdriver --view --trace free-no-merge" in broken.out and "make " not in broken.out
    assert "one-block.html" in desk.mdriver("--view", "--trace", "one-block").stdout


@pytest.mark.sweep
def test_the_instructions_end_with_a_graded_class_and_a_clean_checkout(desk):
    kit = git_clone(desk)
    blocks = (kit / "INSTRUCTOR.md").read_text().replace("\\\n", "").split("```")[1::2]
    commands = re.findall(r"(?m)^make .*", "".join(blocks))
    assert commands[0].startswith("make course")
    for command in commands:
        done = run("sh", "-c", command, cwd=kit)
        assert (done.returncode == 0) != ("MM=handout/mm.c" in command), done.stdout + done.stderr
    assert len((desk.folder / "practice/graded/grades.csv").read_text().splitlines()) == 25
    assert run("git", "status", "--porcelain", cwd=kit).stdout == ""


def test_a_prefix_that_cannot_be_written_is_named(desk):
    done = make("install", f"PREFIX={desk.write('file', '')}")
    assert done.returncode != 0 and "cannot write to" in done.stderr


def build_for_arm64(clone):
    """Without binfmt_misc the worker cannot be started as it is, so a script stands in for it."""
    built = make("programs", "CC=aarch64-linux-gnu-gcc", "CFLAGS=-Werror", cwd=clone)
    assert built.returncode == 0, built.stderr
    worker = clone / ".build/mmworker"
    worker.rename(clone / ".build/arm64-worker")
    worker.write_text(f'#!/bin/sh\nexec /usr/bin/{QEMU} "${{0%/*}}/arm64-worker" "$@"\n')
    worker.chmod(0o755)
    return QEMU.split()


def build_with_clang(clone):
    assert make("programs", "CC=clang", "CFLAGS=-Werror", cwd=clone).returncode == 0
    return []


@pytest.mark.parametrize("build", [build_with_clang, in_the_sweep(build_for_arm64)])
def test_another_system_gives_the_same_utilization(desk, clone, build):
    def figures(graded):
        assert graded.verdict == "pass", graded.out + graded.err
        return json.dumps([[trace[field] for field in ["name", "peak_payload", "heap_size"]]
                           for trace in graded.result["traces"]]), graded.result["utilization"]

    at_home = figures(desk.grade(None, "--seed", "any", env={"CC": "gcc"}))
    desk.command = [*build(clone), clone / ".build/mdriver"]
    assert figures(desk.grade(None, "--seed", "any")) == at_home
    for distance, verdict in [(4096, "pass"), (16384, "fail")]:
        reads = changed(at_start_of("mm_free", f"((volatile char *)mem_heap_hi())[{distance}];"))
        assert desk.check(reads, trace="a 0 24\nf 0\n").verdict == verdict
    hangs = named("best fit").source.replace("while (block != NULL) {",
                                             'while (block != NULL) { puts("looking");')
    out = desk.check(hangs, "--trace", "split").out
    assert re.search(r"stuck in this loop:\s+mm.c:\d+, in search_free_list:\s+while", out)
    assert out.count("looking") < 5 and "more times)" in out
    origins = desk.check(EIGHT_BYTES_OFF, "--trace", "free-no-merge").shown["origins"]
    assert origins[0]["name"] == "after" and "8 bytes past the header" in origins[0]["value"]


@pytest.mark.parametrize("file, header, words", [
    ("common/base/text.c", "common/input/config.h", "is not in a lower layer"),
    ("platform/linux/judge/run/cpu.c", "judge/score/score.h", "is not in a lower layer"),
    ("worker/calls.c", "programs/preload/shim.h", "is not in a lower layer"),
    ("new/file.c", "common/base/text.h", "crosses a folder that has no layer"),
])
def test_lint_refuses_an_include_that_breaks_the_layers(desk, file, header, words):
    desk.write(f"grader/{file}", f'#include "mm.h"\n#include "{header}"\n')
    done = run("sh", "grader/tests/check-includes.sh", desk.folder / "grader")
    assert (done.returncode, done.stdout) == (1, f"grader/{file}:2: {header} {words}\n")
