"""make shrink and make debug, and where the bytes went."""
import re

import pytest

from allocators.mistakes import MISTAKES, named
from allocators.styles import OVER_ALLOCATING
from helpers.kit import COMPILERS, REFERENCE, changed, in_the_sweep, make

# No workload is sure to free NULL, fill the heap, read past its end or call mm_init twice.
EDGE_ONLY = ["left over", "of NULL", "with NULL", "wraps", "exit when", "reads past"]
IN_WORKLOADS = [mistake for mistake in MISTAKES
                if not any(words in mistake.name for words in EDGE_ONLY)]
ONE_OF_EACH_KIND = list({mistake.kind: mistake for mistake in IN_WORKLOADS}.values())


@pytest.mark.parametrize("mistake", [
    mistake if mistake in ONE_OF_EACH_KIND else in_the_sweep(mistake) for mistake in IN_WORKLOADS
], ids=lambda mistake: mistake.name)
def test_a_scored_trace_shrinks_to_ten_requests(desk, mistake):
    name = "string-builder" if "realloc" in mistake.name else "graph"
    original = desk.check(mistake.source, "--trace", name).failure
    assert desk.mdriver("--shrink", "--trace", name).returncode == 0
    shrunk = desk.check(mistake.source, "--trace", f"{name}-shrunk")
    assert shrunk.failure["kind"] == original["kind"]
    assert shrunk.result["traces"][0]["ops"] <= 10


def test_shrink_keeps_an_earlier_result(desk):
    source = desk.write("mm.c", named("free does nothing").source)
    earlier = desk.write("tree-shrunk.trace", "a 0 1\n")
    assert "tree-shrunk-2.trace" in desk.mdriver("--shrink", "--trace", "tree").stdout
    assert earlier.read_text() == "a 0 1\n"
    assert make("shrink", f"MM={source}", "TRACE=tree", f"OUT={source}").returncode != 0
    assert source.read_text() == named("free does nothing").source


@pytest.mark.parametrize("words, message", [
    (["--shrink"], "no trace fails"),
    (["--debug", "--trace", "split", "--at", "5"], "run from 1 to 4"),
    (["--view", "--trace", "split", "--at", "two"], "AT is 'two'"),
])
def test_a_tool_refuses_what_it_cannot_do(desk, words, message):
    done = desk.mdriver(*words, REFERENCE)
    assert done.returncode == 2 and message in done.stderr


@pytest.mark.parametrize("compiler", COMPILERS)
def test_gdb_stops_at_the_request(desk, compiler):
    desk.write("mm.c", REFERENCE.read_text())
    typed = "call examine_heap()\nprint SIZE(35)\nwatch -l *(size_t *)0x3000000048\ncontinue\n"
    out = desk.mdriver("--debug", "--trace", "exact-fit", "--at", "5", input=typed,
                       env={"CC": compiler}).stdout
    assert re.search(r"mm_malloc \(size=56\) at mm.c:\d+\n\d+\s+size_t needed =", out)
    assert "0x3000000048  size     64  free" in out and "$1 = 32" in out
    assert re.search(r"Old value = 66\nNew value = 67\nclaim_block", out)


def test_make_debug_goes_to_the_failure_by_itself(desk):
    source = desk.write("mm.c", named("unlinking the tail").source)
    out = make("debug", f"MM={source}", "TRACE=tree", input="continue\n").stdout
    assert "SIGSEGV" in out and "block->next->prev = NULL" in out


def test_without_gdb_it_says_so(desk):
    (desk.folder / "bin").mkdir()
    for program in ["gcc", "as", "ld"]:
        (desk.folder / "bin" / program).symlink_to(f"/usr/bin/{program}")
    done = desk.mdriver("--debug", "--trace", "split", REFERENCE,
                        env={"PATH": desk.folder / "bin", "CC": "gcc"})
    assert done.returncode == 2 and "cannot start gdb" in done.stderr


@pytest.mark.parametrize("layout, waste", [
    ("blockinfo", {"headers": 32, "padding": 4, "free_holes": 64, "gaps": 0, "unused_end": 3624}),
    ("any", {"headers": 0, "padding": 0, "free_holes": 0, "gaps": 88, "unused_end": 3636}),
])
def test_the_bytes_at_the_peak_add_up(desk, layout, waste):
    graded = desk.check(None, "--layout", layout, trace="a 0 56\na 1 120\nf 0\na 2 300\nf 1\n")
    assert graded.trace("own")["at_peak"] == {"op": 4, "payload": 420, "later_growth": 0, **waste}
    assert 420 + sum(waste.values()) == graded.trace("own")["heap_size"]


def test_low_utilization_leads_to_advice(desk):
    source = changed(*OVER_ALLOCATING)
    assert "make check TRACE=graph" in desk.grade(source).text
    graded = desk.check(source, "--trace", "graph")
    assert "Blocks are larger than their requests need" in graded.text


def test_the_first_trace_about_splitting_says_when_nothing_is_split(desk):
    never = changed(("spare < MIN_BLOCK_SIZE", "true"))
    assert "Split whenever" in desk.check(never, "--trace", "split").text
    assert "Split whenever" not in desk.check(None, "--trace", "split").text
