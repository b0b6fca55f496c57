"""What one grading costs."""
import resource
import tempfile
from statistics import median

import pytest

from allocators.mistakes import CLEAR_FOLLOWING, SET_FOLLOWING
from helpers.kit import BUILD, REFERENCE, ROOT, at_start_of, changed, make
from measure import all_at_most, at_most, measure

MDRIVER = BUILD / "mdriver"


def bench_a_full_grading():
    seconds, megabytes = measure(MDRIVER, REFERENCE, repeats=5)
    at_most("Full grading, compile included (s)", seconds, 1.5)
    at_most("Its largest process (MB)", megabytes, 100)


def growth(desk, seconds):
    """How many times as long `seconds(recipe)` is for ten times the requests and live blocks."""
    def load(live):
        return desk.write("load.recipe", f"""pool p fixed 1 40..40\nalloc p {live}
            repeat {live}\nfree p 1 random\nalloc p 1\nend""")

    # The compile is taken off both, or it would hide the growth.
    fixed = measure(MDRIVER, "--compile", REFERENCE, repeats=3)[0]
    return (seconds(load(200_000)) - fixed) / (seconds(load(20_000)) - fixed)


def bench_ten_times_the_work(desk):
    def seconds(recipe):
        return measure(MDRIVER, "--traces", recipe, REFERENCE, repeats=3)[0]

    at_most("Time for 10 times the requests and live blocks (ratio)", growth(desk, seconds),
            12, 15)


@pytest.mark.parametrize("deed", ["for (;;) {}", "*(volatile int *)8 = 0;"])
def bench_a_submission_that_always_dies(desk, deed):
    source = desk.write("mm.c", changed(*(at_start_of(function, deed) for function in [
        "mm_malloc", "mm_free", "mm_realloc", "mm_check"])))
    at_most(f"Grading a file that always does {deed} (s)", measure(MDRIVER, source)[0], 15)


@pytest.mark.parametrize("call", ["assert(mm_check() == 0);", "examine_heap();", 'puts("free");'])
def bench_debugging_that_is_left_in(desk, call):
    source = desk.write("mm.c", changed(at_start_of("mm_malloc", call),
                                        at_start_of("mm_free", call)))
    at_most(f"Grading a file with {call} left in (s)", measure(MDRIVER, source)[0], 15)


def bench_what_the_situations_add():
    """With TRACES there are no situations."""
    named = ["--traces", ROOT / "traces/short", "--traces", ROOT / "traces/edge"]
    whole, without = (measure(MDRIVER, "--check", *words, REFERENCE, repeats=15)[0]
                      for words in [[], named])
    at_most("What the situations add to make check (ms)", 1000 * (whole - without), 50)


def rounds_in_turn(source, count):
    """Seconds to compile, to check and to grade. They take turns, as a machine's speed drifts."""
    return [[measure(MDRIVER, *words, source)[0] for words in [["--compile"], ["--check"], []]]
            for _ in range(count)]


def bench_the_checks_beside_the_compile():
    rounds = rounds_in_turn(REFERENCE, 21)
    build, check, grade = map(median, zip(*rounds))
    at_most(f"make check, against compiling in {build:.2f} s (ratio)", check / build, 1.4, 1.9)
    at_most("A full grading, against the same (ratio)", grade / build, 2.5, 2.9)
    at_most("The slowest of 21 (ratio)", max(one[2] for one in rounds) / build, 4, 5)


# Each with the floors for its check and its grading. A call that crashes costs a signal, and the
# last slip makes thousands of cases crash.
SLIPS = {"a tag is not set": ((SET_FOLLOWING, ""), 2.2, 2.8),
         "a tag is not cleared": ((CLEAR_FOLLOWING, ""), 2.2, 2.8),
         "a block is not unlisted": (("    remove_free_block(block);\n    block->size_and_tags |=",
                                      "    block->size_and_tags |="), 2.8, 3.2),
         "NULL is followed": (("    if (block->prev != NULL) {", "    if (block) {"), 4.5, 5)}


@pytest.mark.parametrize("name", SLIPS)
def bench_a_failing_file(desk, name):
    edit, check_floor, grade_floor = SLIPS[name]
    source = desk.write("mm.c", changed(edit))
    assert desk.check(source.read_text()).verdict == "fail"
    build, check, grade = map(median, zip(*rounds_in_turn(source, 11)))
    all_at_most((f"A failing make check, when {name} (ratio)", check / build, 1.6, check_floor),
                ("Its make grade (ratio)", grade / build, 2.5, grade_floor))


def bench_the_first_make():
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        assert make("programs", f"BUILD={folder}").returncode == 0
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    at_most("Building the grader (CPU seconds)",
            after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, 5, 12)
