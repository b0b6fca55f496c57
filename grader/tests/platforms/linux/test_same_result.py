"""The same file gets the same result: on any number of CPUs, and with any compiler or libc."""
import os

import pytest

from allocators.mistakes import CLEAR_FOLLOWING
from allocators.styles import LIFO
from helpers.kit import COMPILERS, at_start_of, at_top, before, changed, line_of

ONE_TRACE = "a 0 24\nf 0\n"


def on_one_cpu():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def verdicts(graded):
    return [(trace["name"], trace["verdict"], trace["heap_size"])
            for trace in graded.result["traces"]]


def test_one_hang_fails_one_trace_on_any_number_of_cpus(desk):
    source = changed(at_top("#include <unistd.h>"), at_start_of("mm_init", "usleep(40000);"),
                     at_start_of("mm_malloc", "if (size == 50000) for (;;) {}"))
    for number in range(6):
        desk.write(f"own/{number}.trace", "a 0 50000\n" if number == 1 else ONE_TRACE)
    for options in [{}, {"preexec_fn": on_one_cpu}]:
        graded = desk.check(source, "--traces", "own", config="checker_points = 0", **options)
        assert [verdict for _, verdict, _ in verdicts(graded)] == ["pass", "fail"] + 4 * ["pass"]


def test_what_libc_remembers_does_not_carry_over_between_traces(desk):
    source = changed(at_top("#include <stdlib.h>"),
                     ("looked < LOOK_AHEAD;", "looked < rand() % LOOK_AHEAD;"))
    shared = verdicts(desk.grade(source))
    assert verdicts(desk.grade(source, preexec_fn=on_one_cpu)) == shared
    assert verdicts(desk.grade(source, "--trace", "random"))[0] in shared


OLD_HABITS = {
    "a value from mm_free": at_start_of("mm_free", "if (ptr == NULL) return NULL;"),
    "no value from a function with a result": at_top("int helper(int x) { if (x) return; }"),
    "no declaration": at_start_of("mm_init", "if (mem_heapsize() > 0) abs(1);"),
    "the wrong kind of function": at_top("void (*hook)(int *) = mm_free;"),
}


@pytest.mark.parametrize("compiler", COMPILERS)
def test_what_an_old_compiler_warns_of_is_accepted(desk, compiler):
    source = changed(*OLD_HABITS.values())
    assert desk.check(source, trace=ONE_TRACE, env={"CC": compiler}).verdict == "pass"


def test_a_difference_that_no_flag_removes_is_named(desk):
    source = changed(at_top("int helper(x);"))
    assert desk.check(source, trace=ONE_TRACE, env={"CC": "gcc"}).verdict == "pass"
    refused = desk.check(source, trace=ONE_TRACE, env={"CC": "clang"})
    assert refused.verdict == "rejected" and "with CC=gcc" in refused.text


def test_libc_may_ask_for_memory_that_it_can_do_without(desk):
    source = changed(at_top("#include <stdlib.h>\n#include <sys/random.h>\n"
                            "static int same(const void *a, const void *b) { return a > b; }"),
                     at_start_of("mm_free", "long all[17408] = {0}; qsort(all, 17408, 8, same);"
                                            " getrandom(all, 8, 0);"))
    assert desk.check(source, trace=ONE_TRACE).verdict == "pass"


HEADER = "&following_block(block)->size_and_tags"
UNUSUAL_WRITES = [f"__atomic_fetch_and({HEADER}, 0, __ATOMIC_SEQ_CST);", f"bzero({HEADER}, 8);",
                  f"__builtin_memset({HEADER}, 0, 8);"]


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("write", UNUSUAL_WRITES, ids=["atomic", "bzero", "builtin"])
def test_an_unusual_write_has_its_line(desk, write, compiler):
    source = changed(at_top("#include <strings.h>"), (CLEAR_FOLLOWING, f"    {write}\n"),
                     ("    coalesce_free_block(block);\n}", "}"))
    graded = desk.check(source, "--trace", "free-no-merge", env={"CC": compiler})
    assert graded.shown["source"]["line"] == line_of(source, write)


def test_the_judge_trusts_no_link_that_it_does_not_check(desk):
    """The first block's prev may hold anything, and here it does."""
    source = changed(
        before(LIFO, """\
    BlockInfo *prev = NULL, *next = FREE_LIST_HEAD;
    for (; next != NULL && next < block; next = next->next) prev = next;
    block->next = next;
    if (next != NULL) next->prev = block;
    if (prev == NULL) FREE_LIST_HEAD = block; else block->prev = prev, prev->next = block;
    return;
"""), ("if (block->prev != NULL) {", "if (block != FREE_LIST_HEAD) {"),
        at_start_of("mm_check", "return 0;"))
    assert desk.grade(source).verdict == "pass"
