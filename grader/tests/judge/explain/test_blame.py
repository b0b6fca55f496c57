"""What a report says about the cause, beyond the line that test_mistakes.py asserts."""
import shutil

import pytest

from allocators.mistakes import named
from helpers.kit import GCC_THEN_CLANG, at_start_of, at_top, changed, in_the_sweep, line_of


@pytest.fixture(params=GCC_THEN_CLANG)
def check(desk, request):
    return lambda source, *words, **options: desk.check(
        source, *words, env={"CC": request.param}, **options)


def test_a_crash_has_its_address_and_its_chain_of_calls(check):
    source = named("unlinking the tail").source
    graded = check(source, "--trace", "mixed")
    assert "wrote to NULL plus 16" in graded.failure["message"]
    calls = graded.failure["calls"]
    assert [call["function"] for call in calls] == [
        "remove_free_block", "coalesce_free_block", "release_block", "mm_free"]
    assert calls[-1]["line"] == line_of(source, "release_block(block_of(ptr));")


@pytest.mark.parametrize("mistake, words", [
    ("list head trusted", "junk of fresh memory"),
    ("list head trusted", "the word at heap+0x0 was never written"),
    ("not on the list", "its next and prev are not links"),
    ("compared with NULL", "past the break. The heap ends at"),
    ("endless recursion", "again and again"),
])
def test_an_address_is_put_in_words(check, mistake, words):
    assert words in check(named(mistake).source).text


def test_a_crash_leads_back_to_damage_earlier_in_its_request(check):
    wrong = "*(size_t *)following_block(block) = block->size_and_tags;"
    source = changed(("~TAG_USED;\n    *boundary_tag(block) = block->size_and_tags;",
                      f"~TAG_USED;\n    {wrong}"))
    graded = check(source, "--trace", "one-block")
    assert graded.failure["source"]["line"] == line_of(source, wrong)
    assert "the end marker" in graded.text and "lands 8 bytes too far" in graded.text


@pytest.mark.parametrize("edit, words", [
    (("block->size_and_tags &= ~TAG_USED;", "block->size_and_tags &= !TAG_USED; return;"),
     "leaves no size in the header"),
    (("memcpy(moved, ptr,", "memcpy(ptr, moved,"), "destination first"),
    (("block = grow_heap_to_fit(needed);", "grow_heap_to_fit(needed);"), "the heap grew"),
    in_the_sweep(("block = grow_heap_to_fit(needed);",
                  "while (!(block = grow_heap_to_fit(needed))) {}"), "keeps trying"),
    (("(mem_heap_lo(), WORD_SIZE);", "(mem_heap_lo(), 2 * WORD_SIZE);"),
     "straight after the list head"),
    (("    FREE_LIST_HEAD = NULL;", "    memset(mem_heap_lo(), 0, 16); return 0;"),
     "mm_free_list_count"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_hint_fits_its_circumstances(desk, edit, words):
    assert words in desk.check(changed(edit)).failure["hint"]


def test_a_missing_store_is_called_one(check):
    source = named("on an exact fit").source
    graded = check(source, "--trace", "exact-fit")
    assert graded.failure["store_missing"]
    assert "A write is missing: this call did not set TAG_PRECEDING_USED" in graded.text
    assert graded.failure["last_write"] == {
        "file": "mm.c", "line": line_of(source, "&= ~TAG_PRECEDING_USED"),
        "function": "release_block", "op": 4}
    assert "0x48 64 free used 64 used used returned 0x88 64 used free 64 used free <- here" \
        in graded.text


@pytest.mark.parametrize("store", ["first[5] = 0;", "memset(first + 3, 0, 9);"])
@pytest.mark.parametrize("layout", ["blockinfo", "any"])
def test_a_changed_payload_names_the_store_and_not_the_free(check, store, layout):
    source = changed(at_start_of("mm_malloc", f"""char *first = (char *)mem_heap_lo() + 16;
    if (size == 77) {store}"""))
    requests = [f"a {i} {77 if i == 4000 else 24}" for i in range(9000)] + ["f 0"]
    failure = check(source, "--layout", layout, trace="\n".join(requests)).failure
    assert (failure["kind"], failure["op"]) == ("payload-changed", 4001)
    assert failure["source"] == {"file": "mm.c", "line": line_of(source, store),
                                 "function": "mm_malloc"}


def test_a_hang_shows_the_cycle_in_the_list(check):
    source = changed(at_start_of("mm_malloc", "if (size == 40) FREE_LIST_HEAD->next = "
                                              "FREE_LIST_HEAD, size = 9000;"))
    graded = check(source, "--trace", "split")
    assert "free list after: 0xd8 > 0xd8 > 0xd8" in graded.text
    loop = line_of(source, "block = block->next) {")
    assert f"at line {loop}, in search_free_list. That is given" in graded.text
    assert graded.failure["source"]["function"] == "find_good_fit"


@pytest.mark.parametrize("statement", ["assert(ptr == NULL);", "ptr = (void *)(8 / zero);"])
def test_other_deaths_have_their_line(check, statement):
    source = changed(at_top("#include <assert.h>\nstatic volatile size_t zero;"),
                     at_start_of("mm_free", f"if (!ptr) return;\n    zero = 0;\n    {statement}"))
    assert check(source).failure["source"]["line"] == line_of(source, statement)


def test_every_failed_trace_gets_a_source(check):
    failures = check(named("free does nothing").source).failures
    assert len(failures) > 10 and {failure["source"]["function"] for failure in failures} == {
        "mm_free", "mm_realloc"}


def test_a_file_that_differs_without_optimisation_still_gets_its_drawing(check):
    source = changed(("    release_block(remainder);\n",
                      "#ifndef __OPTIMIZE__\n    release_block(remainder);\n#endif\n"))
    graded = check(source)
    assert graded.failure["source"] is None
    assert "does not fail at this request" in graded.text and "<- here" in graded.text


def test_the_report_says_what_it_lacks(desk):
    """It needs a compiler with the sanitizer, and no other tool."""
    source = named("no minimum size").source
    plain = desk.write("bin/plain-cc", '#!/bin/sh\ncase "$*" in *sanitize*) exit 1;; esac\n'
                                       'exec gcc "$@"\n')
    plain.chmod(0o755)
    for program in ["gcc", "as", "ld"]:
        (plain.parent / program).symlink_to(shutil.which(program))
    graded = desk.check(source, env={"CC": "plain-cc", "PATH": plain.parent})
    assert graded.failure["kind"] == "block-size" and "<- here" in graded.text
    assert "could not build the file with -fsanitize=thread" in graded.text

    graded = desk.check(source, env={"CC": "gcc", "PATH": plain.parent})
    assert graded.failure["source"]["line"] == line_of(source, "-= spare")


def test_an_address_that_is_one_word_off_is_not_taken_for_a_scaled_one(desk):
    late = "BlockInfo *after = payload_of(following_block(block));\n    after->size_and_tags &="
    graded = desk.check(changed(("following_block(block)->size_and_tags &=", late)))
    hints = [one["failure"]["hint"] for one in graded.result["situations"] if one["failure"]]
    assert "8 bytes past the header" in graded.shown["hint"]
    assert not any("typed pointer" in hint for hint in hints)
