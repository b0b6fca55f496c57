"""A miss and a false alarm are equally bad, so both sides are tested."""
import pytest

from allocators.mistakes import MISTAKES, named
from allocators.styles import IMPLICIT_SEARCH, SOUND_BUT_UNUSUAL, THREE_LISTS
from helpers.kit import GCC_THEN_CLANG, at_start_of, at_top, changed


@pytest.mark.parametrize("compiler", GCC_THEN_CLANG)
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.name)
def test_a_mistake_gets_its_verdict(desk, mistake, compiler):
    graded = desk.check(mistake.source, env={"CC": compiler})
    assert (graded.status, graded.verdict) == (1, "fail")
    shown = graded.shown
    assert shown["kind"] == mistake.kind
    assert mistake.hint in shown["hint"]
    line = shown["source"]["line"]
    assert mistake.blamed in mistake.source.splitlines()[line - 1]
    assert f"mm.c:{line}, in " in graded.out
    assert graded.out.count("Likely cause") == bool(mistake.hint)
    assert len(graded.out[graded.out.index("\nFAIL  "):].splitlines()) <= 40


@pytest.mark.parametrize("style", SOUND_BUT_UNUSUAL)
def test_a_sound_but_unusual_allocator_passes(desk, style):
    graded = desk.grade(changed(*SOUND_BUT_UNUSUAL[style]))
    assert graded.failures == []
    assert (graded.status, graded.parts["checker"]) == (0, 10)


def test_slow_is_not_hung(desk):
    assert desk.grade(changed(*IMPLICIT_SEARCH)).verdict == "pass"


def returning(address):
    return changed(at_start_of("mm_malloc", f"if (size == 40) return {address};"))


FIRST_PAYLOAD = "(char *)mem_heap_lo() + 16"
ANY_LAYOUT = [
    ("init-failed", 0, changed(at_start_of("mm_init", "return -1;"))),
    ("init-failed", 0, changed(at_start_of("mm_init", "return -2;"))),
    ("null-result", 2, returning("NULL")),
    ("out-of-memory", 2, returning("mem_sbrk(1 << 30) ? NULL : NULL")),
    ("misaligned", 2, returning("(char *)mem_sbrk(48) + 4")),
    ("outside-heap", 2, returning("(char *)mem_heap_hi() - 7")),
    ("overlap", 2, returning("mem_heap_lo()")),  # It encloses the first payload.
    ("payload-changed", 2, changed(at_start_of(
        "mm_malloc", f"if (size == 40) ({FIRST_PAYLOAD})[7] ^= 1;"))),
    ("bad-access", 3, changed(at_start_of("mm_free", "((char *)mem_heap_hi())[1] = 1;"))),
    ("bad-access", 3, changed(at_start_of("mm_free", "((volatile char *)mem_heap_lo())[-1];"))),
    ("bad-access", 3, changed(at_start_of("mm_free", "((char *)mem_heap_hi())[900] = 1;"))),
    ("crash", 3, changed(at_top("#include <assert.h>"), at_start_of("mm_free", "assert(!ptr);"))),
    ("exited", 3, changed(at_top("#include <stdlib.h>"), at_start_of("mm_free", "exit(0);"))),
]


@pytest.mark.parametrize("kind, op, source", ANY_LAYOUT, ids=[case[0] for case in ANY_LAYOUT])
def test_each_kind_that_needs_no_layout(desk, kind, op, source):
    trace = "# A comment.\na 0 8\na 1 40\nf 0\n"
    failure = desk.grade(source, "--layout", "any", trace=trace).failure
    assert (failure["kind"], failure["op"], failure["trace_line"]) == (kind, op, op and op + 1)


def test_a_broken_invariant_is_allowed_with_any_layout(desk):
    source = named("no merge").source
    assert desk.check(source, "--layout", "any").verdict == "pass"
    assert desk.check(source, config="coalescing = deferred").verdict == "pass"


def long_trace(count):
    return "".join(f"a {i} {24 + i % 5 * 8}\n" for i in range(count))


@pytest.mark.parametrize("damage, kind", [
    ("first_block()->size_and_tags ^= TAG_PRECEDING_USED;", "preceding-tag"),
    (f"({FIRST_PAYLOAD})[3] ^= 1;", "payload-changed"),
    ("FREE_LIST_HEAD->next = (void *)8;", "list-links"),
])
def test_a_long_trace_still_names_the_request(desk, damage, kind):
    source = changed(at_top("static int calls;"),
                     ("    return payload_of(block);",
                      f"    if (++calls == 17389) {damage}\n    return payload_of(block);"))
    failure = desk.grade(source, trace=long_trace(30000)).failure
    assert (failure["kind"], failure["op"]) == (kind, 17389)


@pytest.mark.parametrize("trace", [long_trace(2000), long_trace(9000) + "a 9000 5000\n"],
                         ids=["short", "long, and failing later"])
def test_damage_that_heals_is_seen(desk, trace):
    source = changed(at_top("static int calls;"), at_start_of("mm_malloc", """calls++;
    if (size == 5000) return NULL;
    if (calls == 1900 || calls == 1901) first_block()->size_and_tags ^= TAG_PRECEDING_USED;"""))
    assert desk.grade(source, trace=trace).failure["op"] == 1900


@pytest.mark.parametrize("deed", ["for (;;) {}", "exit(0);", "*(volatile int *)8 = 0;", "pause();"])
def test_a_death_costs_that_trace_only(desk, deed):
    source = changed(at_top("#include <stdlib.h>\n#include <unistd.h>"),
                     at_start_of("mm_malloc", f"if (size == 50000) {deed}"))
    traces = desk.check(source).result["traces"]
    assert [trace["name"] for trace in traces if trace["verdict"] != "pass"] == ["grow"]


def test_the_alignment_is_the_courses(desk):
    source = returning("(char *)mem_sbrk(64) + 8")
    assert desk.check(source, config="layout = any", trace="a 0 40").verdict == "pass"
    graded = desk.check(source, config="layout = any\nalignment = 16", trace="a 0 40")
    assert graded.failure["kind"] == "misaligned"


def test_realloc_must_keep_the_last_byte(desk):
    source = changed(("old_size - WORD_SIZE);", "old_size - WORD_SIZE - 1);"))
    failure = desk.check(source, trace="a 0 56\na 1 56\nr 0 500").failure
    assert failure["kind"] == "realloc-lost-data" and "byte 55 " in failure["message"]


def test_a_block_may_be_on_one_list_only(desk):
    source = changed(*THREE_LISTS, at_start_of("mm_free", "HEADS[0] = HEADS[2]; return;"))
    assert "already on list 0" in desk.check(source, trace="f -1").failure["message"]


def test_payloads_too_large_to_read_after_each_request_are_read_at_the_end(desk):
    source = changed(at_start_of("mm_malloc", f"if (size == 40) ({FIRST_PAYLOAD})[7] ^= 1;"))
    assert desk.check(source, trace="a 0 8000000\na 1 40").failure["kind"] == "payload-changed"


def test_a_missing_include_is_not_taken_for_a_file_of_32_bits(desk):
    graded = desk.check(changed(('#include "memlib.h"\n', "")), env={"CC": "clang"})
    assert "an #include is missing" in graded.shown["hint"] and "heap_address" not in graded.out
