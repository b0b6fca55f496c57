"""Other kits' allocators, traces and command lines."""
import json
import re

import pytest

from allocators import other_kits
from helpers.kit import BUILD, GCC_THEN_CLANG, REFERENCE, ROOT, at_start_of, at_top, changed, run

SHORT = ["--traces", ROOT / "traces/short"]
LENIENT = ROOT / "grader/editions/other-kits.ini"
ALLOCATORS = {
    "UW": ("blockinfo", other_kits.uw()),
    "UW in camelCase": ("blockinfo", other_kits.camel_case(other_kits.uw())),
    "a void mm_check": ("blockinfo", other_kits.uw("void mm_check() {}")),
    "a static mm_check": ("blockinfo", other_kits.uw(
        "static int mm_check(int v) { return v; } int f(void) { return mm_check(1); }")),
    "names of libc's": ("blockinfo", changed(at_top("int unlink, *pipe; void link(void) {}"))),
    "one header's name, and the other's": ("blockinfo", other_kits.uw(
        "void link(void) { fflush(stdout); }")),
    "checkers of odd types": ("blockinfo", other_kits.uw(
        "size_t mm_check(void) { return 0; } void mm_checkheap(int v, int w) { (void)(v + w); }")),
    "classic": ("any", other_kits.CLASSIC),
    "mem_sbrk takes int": ("any", other_kits.CLASSIC.replace(
        '#include "mm.h"', '#include "mm.h"\nextern void *mem_sbrk(int incr);')),
    "mem_sbrk takes intptr_t": ("any", other_kits.CLASSIC.replace(
        '#include "mm.h"', '#include "mm.h"\nvoid *mem_sbrk(intptr_t incr);')),
    "CMU, void mm_checkheap": ("any", other_kits.cmu("void", "")),
    "CMU, int mm_checkheap": ("any", other_kits.cmu("int", "0")),
    "CMU, bool mm_init": ("any", other_kits.cmu_current()),
}


@pytest.mark.parametrize("compiler", GCC_THEN_CLANG)
@pytest.mark.parametrize("name", ALLOCATORS)
def test_an_allocator_grades_unchanged(desk, name, compiler):
    layout, source = ALLOCATORS[name]
    graded = desk.check(source, *SHORT, "--layout", layout, env={"CC": compiler})
    assert (graded.verdict, graded.result["compiler_output"]) == ("pass", "")


def test_a_uw_file_has_every_invariant_checked_and_its_exit_is_a_failure(desk):
    assert {failure["kind"] for failure in desk.check(other_kits.uw()).failures} == {"exited"}
    assert desk.grade(other_kits.uw(), "--config", LENIENT).parts == {
        "correctness": 60, "utilization": 13, "speed": 5, "realloc": 0}
    leaky = changed(at_start_of("mm_free", "return;"), source=other_kits.uw())
    assert desk.check(other_kits.camel_case(leaky)).failure["kind"] == "leak"


def test_a_checker_of_another_form_is_not_called(desk):
    graded = desk.grade(other_kits.uw("void mm_check() { abort(); }"), trace="a 0 8")
    assert "there is no mm_check of the form" in graded.text


def test_a_bool_mm_init_can_fail_and_can_run_a_program(desk):
    failing = desk.check(other_kits.cmu_current("false"), "--layout", "any")
    assert failing.failure["kind"] == "init-failed"
    assert desk.mdriver("--run", "echo hello").returncode == 134
    desk.write("mm.c", other_kits.cmu_current())
    assert desk.mdriver("--run", "echo hello").stdout == "hello\n"


def test_the_line_of_a_bad_mem_memcpy_is_found(desk):
    source = re.sub(r"memcpy\(\w+,", "memcpy((char *)64,", other_kits.cmu_current())
    failure = desk.check(source, "--layout", "any", "--trace", "realloc-move").failure
    assert "memcpy((char *)64" in source.splitlines()[failure["source"]["line"] - 1]


def test_a_file_from_another_kit_is_told_which_setting_it_needs(desk):
    source = other_kits.SHORT_POINTERS
    assert "LAYOUT=any" in desk.check(source).failure["hint"]
    assert "heap_address = low" in desk.check(source, "--layout", "any").failure["hint"]
    assert desk.grade(source, "--layout", "any", "--config", LENIENT).verdict == "pass"
    assert desk.mdriver("--config", LENIENT, "--run", "ls mm.c").stdout == "mm.c\n"


def test_in_a_low_heap_null_is_still_null(desk):
    source = changed(at_start_of("mm_free", "*(volatile int *)8 = 0;"))
    failure = desk.check(source, config="heap_address = low").failure
    assert failure["kind"] == "crash" and "NULL" in failure["message"]
    assert "1 GiB at most" in desk.check(config="heap_address = low\nheap_limit = 2 GiB").err


TRACES = {
    "classic": ("t.rep", "20000\n2\n4\n1\n\na 0 8\na 1 9\n\nr 0 70\nf 1\n",
                "a 0 8, a 1 9, r 0 70, f 1", ""),
    "CMU 2012": ("t.rep", "1\n3\n8\n0\nf -1\nr 0 16\nr 0 0\na 1 52428800\nf 1\na 1 5\nf 0\na 0 2\n",
                 "f -1, r 0 16, r 0 0, a 1 52428800, f 1, a 1 5, f 0, a 0 2", ""),
    "a line too many": ("t.rep", "1\n1\n2\n1\na 0 8\nf 0\nf 0\n", "a 0 8, f 0",
                        "t.rep:3: the header promises 2 requests, but the file has 3; those past"),
    "a line too few": ("t.rep", "1\n1\n2\n1\na 0 8\n", "a 0 8", "but the file has 1"),
    "no size": ("t.rep", "1\n3\n4\n0\na 0 24\nf 0\na 1\na 2\n", "a 0 24, f 0, a 1 24, a 2 24",
                "t.rep:7: the size is missing"),
    "CMU current": ("t.rep", "1\n2\n3\n40000\na 0 39000\na 1 1000\nf 0\n",
                    "a 0 39000, a 1 1000, f 0", ""),
    "MIT": ("trace_c0_v0", "100\n1\n4\n1\na 0 64\nw 0 64\nw 0 8\nf 0\n", "a 0 64, f 0", ""),
    "Stanford": ("t.script", "# two\na 4 0\nf 9\na 7 12 # more\nf 4\n",
                 "a 0 0, f -1, a 2 12, f 0", ""),
    "Stanford, renamed": ("t", "a 0 8\nf 1\n", "a 0 8, f -1", "t:2: this id was never allocated"),
}


@pytest.mark.parametrize("family", TRACES)
def test_a_trace_is_read_and_converted(desk, family):
    name, text, requests, warning = TRACES[family]
    desk.write(name, text)
    converted = run(BUILD / "mmtrace", "convert", name, cwd=desk.folder)
    assert converted.stdout.splitlines()[4:] == requests.split(", ")
    graded = desk.check(None, "--traces", name)
    assert graded.verdict == "pass"
    for said in [converted.stderr, graded.err, graded.trace(name.split(".")[0])["warnings"]]:
        assert warning in said and said.count("warning: ") == bool(warning)
    again = desk.check(trace=converted.stdout)
    assert again.err == "" and again.trace("own")["ops"] == len(requests.split(", "))


@pytest.mark.parametrize("text, cause", [
    (f"1\n1\n1\n{2 ** 50}\na 0 {2 ** 50}\n", "own.trace:4: this trace needs a heap of"),
    ("1\n1\n1\n200000000\na 0 200000000\n", "raise heap_limit"),
    ("200000000\n1\n1\n1\na 0 200000000\n", "raise heap_limit"),
    ("1\n1\n3\n1\na 0 8\nf 0\nf 0\n", "own.trace:7: double free"),
    ("1\n1\n2\n1\na 0 8\na 0 8\n", "own.trace:6: id 0 is allocated again"),
    ("1\n1\n1\n1\nf 0\n", "never allocated"), ("1\n1\n1\n1\na 0\n", "the size is missing")])
def test_a_bad_trace_is_never_the_students_failure(desk, text, cause):
    graded = desk.grade(trace=text)
    assert (graded.status, graded.verdict) == (2, "error") and cause in graded.failure["message"]


@pytest.fixture
def classic(desk):
    desk.write("mm.c", REFERENCE.read_text())
    desk.write("old/one.rep", "0\n2\n4000\n1\n" + "a 0 1000\na 1 1048\nf 0\nf 1\n" * 1000)
    desk.write("old/two.rep", "0\n1\n1\n1\na 0 3000\n")
    desk.write("old/gen_one.pl", "print 1;")
    return desk


def test_the_classic_table_and_index(classic):
    out = classic.mdriver("-a", "-v", "-g", "-t", "old/", "-s", "5", "--json", "r.json").stdout
    assert re.search(r"^trace +valid +util +ops +secs +Kops\none +yes +\d\d% +4000 +0\.\d+ +\d+\n",
                     out, re.M)
    traces = json.loads((classic.folder / "r.json").read_text())["traces"]
    index = 60 * (traces[0]["utilization"] + traces[1]["utilization"]) / 2 + 40
    assert out.endswith(f"\ncorrect:2\nperfidx:{index:.0f}\n")


def test_the_other_classic_flags(classic):
    out = classic.mdriver("-Vl", "-t", "nowhere", "-f", "old/one.rep", "-f", "old/two.rep").stdout
    assert re.search(r"libc malloc:\n.*\none +yes +- +4000 +0\.\d+ +\d+\ntwo ", out)
    assert re.search(r"\ntwo +yes .* 3000 +4\d\d\d\n", out)
    assert classic.mdriver("-c", "old/two.rep").stdout.endswith("1 of 1 trace passes.\n")
    last = classic.mdriver("-gA", "-f", "old/two.rep").stdout.splitlines()[-1]
    assert json.loads(last)["scores"]["Correctness"] == 60
    assert "time_limit is 'soon'" in classic.mdriver("-s", "soon").stderr


@pytest.mark.parametrize("source, correct", [
    (changed(at_start_of("mm_malloc", "if (size == 3000) return NULL;")), 1), ("broken", 0)])
def test_any_failure_makes_the_classic_index_zero(classic, source, correct):
    classic.write("mm.c", source)
    done = classic.mdriver("-g", "-t", "old")
    assert done.returncode == 1 and done.stdout.endswith(f"\ncorrect:{correct}\nperfidx:0\n")
