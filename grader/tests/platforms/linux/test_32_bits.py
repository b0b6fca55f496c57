"""pointer_size = 4, and the classic edition."""
import platform
import shutil

import pytest

from allocators.mistakes import CLEAR_FOLLOWING
from allocators.own_slips import OWN_ALLOCATORS
from helpers.handout import unpacked_handout
from helpers.kit import (COMPILERS, REFERENCE, ROOT, at_start_of, at_top, changed, in_the_sweep,
                         line_of, make)

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 runs 32 bits")

CLASSIC = ROOT / "grader/editions/classic.ini"
NARROW = "layout = any\npointer_size = 4\nchecker = off\n"
ONE_TRACE = "a 0 24\nf 0\n"
LINKS_4_APART = changed(("(((char **)(b))[1])", "(*(char **)((char *)(b) + 4))"),
                        source=OWN_ALLOCATORS["segregated"])


def test_a_file_that_assumes_32_bits_passes_with_them_and_is_told_so_without(desk):
    assert desk.check(LINKS_4_APART, "--config", CLASSIC).verdict == "pass"
    for layout in ["any", "blockinfo"]:
        out = desk.check(LINKS_4_APART, "--layout", layout).out
        below_the_heading = out[out.index("\nFAIL  "):].split("\n\n")[1]
        assert below_the_heading.startswith("  This file assumes 32 bits")


def test_a_file_that_fails_either_way_is_not_told_so(desk):
    source = changed(("    enter(b);\n    return b;", "    return b;"), source=LINKS_4_APART)
    graded = desk.check(source, "--layout", "any")
    assert graded.verdict == "fail" and "assumes 32 bits" not in graded.text


@pytest.mark.parametrize("edit", [("&= ~TAG_USED;", "&= !TAG_USED;"), (CLEAR_FOLLOWING, "")])
def test_nor_is_one_whose_bug_only_shows_less_often_with_32_bits(desk, edit):
    graded = desk.check(changed(edit), "--layout", "any")
    assert graded.verdict == "fail" and "assumes 32 bits" not in graded.text


@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_file_that_is_right_only_with_64_bits_gets_its_line(desk, compiler):
    source = changed(("LEN(TOP(ptr)) - 2 * TAG;", "*(size_t *)((char *)ptr - 8);"),
                     source=OWN_ALLOCATORS["implicit"])
    assert desk.check(source, "--layout", "any", trace="a 0 9\na 1 99\nr 1 200\n").verdict == "pass"
    graded = desk.check(source, "--config", CLASSIC, env={"CC": compiler})
    assert graded.shown["source"]["line"] == line_of(source, "ptr - 8")


def test_sizes_that_32_bits_cannot_hold_stay_huge(desk):
    assert desk.check(config=NARROW + "checked_traces = edge limits").verdict == "pass"
    wraps = changed(("if (payload_size > SIZE_MAX - WORD_SIZE - ALIGNMENT)", "if (false)"))
    assert desk.check(wraps, config=NARROW + "checked_traces = edge").verdict == "fail"


@pytest.mark.parametrize("speed", ["timed", in_the_sweep("counted")])
def test_speed_is_measured(desk, speed):
    graded = desk.grade(config=f"{NARROW}speed = {speed}\nscored_traces = workloads/03-tree.recipe")
    assert graded.verdict == "pass" and graded.result["speed"] > 0


@pytest.mark.parametrize("statement, kind", [
    ('fopen("/etc/passwd", "r");', "rule"), ("fork();", "rule"), ("assert(ptr == NULL);", "crash"),
    ("for (;;) {}", "timeout"), ("*((volatile int *)NULL - 1) = 0;", "crash")])
def test_the_guards_hold(desk, statement, kind):
    source = changed(at_start_of("mm_free", statement))
    failure = desk.check(source, config=NARROW, trace=ONE_TRACE).failure
    assert (failure["kind"], failure["source"]["function"]) == (kind, "mm_free")


@pytest.mark.parametrize("code, words", [
    ("char table[5000];", "The largest variable is table"),
    ("__attribute__((constructor)) static void early(void) { puts(\"\"); }", "makes early a")])
def test_the_rules_hold(desk, code, words):
    graded = desk.check(changed(at_top(code)), config=NARROW)
    assert graded.verdict == "rejected" and words in graded.text


def test_the_debugger_stops_in_the_allocator(desk):
    desk.write("mm.c", REFERENCE.read_text())
    done = desk.mdriver("--debug", "--config", CLASSIC, "--trace", "split",
                        input="print sizeof(size_t)\n")
    assert "mm_malloc (size=" in done.stdout and "= 4" in done.stdout


def test_what_cannot_have_32_bits_says_so(desk):
    assert "needs layout = any" in desk.check(config="pointer_size = 4").err
    assert "64 bits" in desk.mdriver("--run", "ls", "--config", CLASSIC).stderr


def test_without_the_libraries_it_is_an_error_that_names_them(desk, clone):
    assert "ok       32 bits" in desk.mdriver("--doctor").stdout
    shutil.rmtree(clone / ".build/32")
    desk.command = [clone / ".build/mdriver"]
    graded = desk.grade(None, "--config", CLASSIC)
    assert graded.verdict == "error" and "libc6-dev-i386" in graded.err
    doctor = desk.mdriver("--doctor")
    assert doctor.returncode == 0 and "MISSING  32 bits" in doctor.stdout
    assert desk.mdriver("--doctor", "--config", CLASSIC).returncode == 2


@pytest.mark.sweep
def test_the_classic_handout_builds(desk):
    folder, readme, *_ = unpacked_handout(desk, CLASSIC)
    assert "32-bit program" in readme
    assert "gcc-multilib" in (folder / ".devcontainer/Dockerfile").read_text()
    assert "to do" in make("check", cwd=folder).stdout
