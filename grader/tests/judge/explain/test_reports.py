"""Mistakes that look like other mistakes. A report must name the right one, or give no cause."""
import re

import pytest

from allocators.cross import GROWN, HAND_OUT, MOVE
from allocators.other_kits import TEAM
from allocators.students import LONGHAND, SKELETON, textbook
from helpers.kit import GCC_THEN_CLANG, ROOT, at_start_of, at_top, before, changed, line_of, run

OTHER_KITS = ("--config", ROOT / "grader/editions/other-kits.ini")
ANY_LAYOUT = (*OTHER_KITS, "--layout", "any")
CLEAR = "after->size_and_tags &= ~TAG_PRECEDING_USED;"
FORGET_TO_CLEAR = (CLEAR, "(void)after;")
FIND_AFTER = "BlockInfo *after = UNSCALED_POINTER_ADD(block, whole);\n    size_t *tag"
FROM_THE_PAYLOAD = (FIND_AFTER, FIND_AFTER.replace("(block,", "(ptr,"))
ROUNDING = "(size + WORD_SIZE + ALIGNMENT - 1) & ~(ALIGNMENT - 1)"
HEADER_FIELD = "    size_t size_and_tags;\n"
MARK_FREE = "block->size_and_tags &= ~TAG_USED;"
INSERTS_TWICE = textbook(("= request_more_space(wanted);",
                          "= request_more_space(wanted);\nif (block) insert_free_block(block);"))


@pytest.fixture(params=GCC_THEN_CLANG)
def check(desk, request):
    return lambda source, *words: desk.check(source, *words, env={"CC": request.param})


def longhand(*edits):
    return changed(*edits, source=LONGHAND)


# The file, more words for mdriver, code on the line to name, and words that the report must have.
REPORTS = {
    "a store one word late": (textbook(FROM_THE_PAYLOAD), (), CLEAR, "8 bytes past the header"),
    "the same, in a workload": (textbook(FROM_THE_PAYLOAD), ("--trace", "random"), CLEAR,
                                "8 bytes past the header"),
    "the following block is never told": (textbook(FORGET_TO_CLEAR), (), MARK_FREE,
                                          "FAIL free-no-merge"),
    "a boundary tag for the neighbour": (
        textbook(before("    insert_free_block(block);\n    coalesce_free_block(block);\n}",
                        "    *boundary_tag(after) = after->size_and_tags;\n")),
        (), "*boundary_tag(after)", "a boundary tag was written into the used block"),
    "an int header": (textbook((HEADER_FIELD, "    int size_and_tags;\n")), (),
                      "typedef struct BlockInfo", "only part of the header's 8 bytes"),
    "an unsigned header, from another kit": (
        textbook((HEADER_FIELD, "    unsigned size_and_tags;\n")), OTHER_KITS,
        "typedef struct BlockInfo", "only part of the header's 8 bytes"),
    "a field added": (textbook((HEADER_FIELD, HEADER_FIELD + "    size_t asked;\n")), (),
                      "typedef struct BlockInfo", "The given definition of BlockInfo"),
    "SIZE changed": (textbook(("(size_and_tags) & ~(ALIGNMENT - 1))", "(size_and_tags) & ~1UL)")),
                     (), "#define SIZE(", "The given definition of SIZE"),
    "a static's address in 4 bytes": (
        textbook(at_top("static long count;\nstatic volatile unsigned where;"),
                 at_start_of("mm_init", "where = (uintptr_t)&count;\n*(long *)(long)where = 0;")),
        ANY_LAYOUT, "*(long *)(long)where", "This file assumes 32 bits"),
    "a team beside a missing boundary tag": (
        textbook(at_top(TEAM), ("*tag = block->size_and_tags;", "(void)tag;")), OTHER_KITS,
        MARK_FREE, "did not write the boundary tag"),
    "a typo in a helper that is not used": (
        textbook(at_top("int absent(void);\nstatic int unused(void) { return absent(); }"),
                 FORGET_TO_CLEAR), (), MARK_FREE, "did not clear TAG_PRECEDING_USED"),
    "rounding down": (textbook((ROUNDING, "(size + WORD_SIZE) & ~(ALIGNMENT - 1)")), (),
                      "= search_free_list(wanted)", "It is too small by 1."),
    "a mask without its tilde": (textbook((ROUNDING, ROUNDING.replace("~", ""))), (),
                                 "= search_free_list(wanted)",
                                 "has size 32, which leaves 24 bytes after its header, but 49"),
    "next returned": (textbook(("return UNSCALED_POINTER_ADD(block, WORD_SIZE);",
                                "return block->next;")), (), "return block->next;",
                      "a block was taken, and then NULL was returned"),
    "mm_init in mm_malloc": (textbook(at_start_of("mm_malloc", "mm_init();")), (), "mm_init();",
                             "it ran inside a request"),
    "inserted after growing": (INSERTS_TWICE, (), "if (block) insert", "it is inserted twice"),
    "no return": (changed(("    return moved;\n", "} // the end\nvoid none(void) {\n")), (),
                  "// the end", "ends without a return statement"),
    "a size with its tags": (
        textbook(("ptr, WORD_SIZE);\n    size_t whole = SIZE(",
                  "ptr, WORD_SIZE);\n    size_t whole = (")),
        (), "*tag = block", "with its tags still in it"),
    "a payload passed as a block": (
        textbook(("    coalesce_free_block(block);\n}", "    coalesce_free_block(ptr);\n}")), (),
        "coalesce_free_block(ptr)", "given a payload's address"),
    "no memory, and no test": (
        textbook(("    if (block == NULL) {\n        return NULL;\n    }\n", "")), (),
        "= SIZE(block->size_and_tags);\n    size_t kept_tag", "went on as if there were"),
    "the tag cleared in the wrong block": (
        textbook((CLEAR, "(void)after; " + CLEAR.replace("after", "block"))), (), "(void)after;",
        "without TAG_PRECEDING_USED, but the block before it is in use"),
    "the tag set in the wrong block": (
        textbook(("after->size_and_tags |=", "(void)after; block->size_and_tags |=")), (),
        "(void)after;", "The header that needs it is that of the following block"),
    "next written for prev": (longhand(("HEAD->prev = cur;", "HEAD->next = cur;")), (),
                              "HEAD->next = cur;", "but its prev is NULL"),
    "the rest of the list dropped": (longhand(("HEAD = cur->next;", "HEAD = NULL; // all")), (),
                                     "// all", "off from the list"),
    "a split that keeps the old size": (
        longhand(("cur->size_and_tags = total | (", "cur->size_and_tags = found | (")), (),
        "= found | (", "still includes it"),
    "a typed pointer in the split": (
        textbook(("UNSCALED_POINTER_ADD(block, wanted)", "block + wanted")), (),
        "spare->size_and_tags =", "which is 24 times 40"),
    "an empty loop": (textbook(at_start_of("mm_free", "for (;;) {}")), (), "for (;;) {}",
                      "stuck in this loop"),
    "an empty loop, spelled otherwise": (textbook(at_start_of("mm_free", "\n\nwhile(2>1);")), (),
                                         "while(2>1);", "stuck in this loop"),
    "a malloc that only works out a size": (
        changed(("    (void)size;\n    return NULL;\n}\n\n/* Frees",
                 "    size_t n = size + 8;\n    return n ? NULL : NULL;\n}\n\n/* Frees"),
                source=SKELETON), (), "return n ?", "mm_malloc is not written yet"),
    "a tag that was wrong from the start": (
        textbook((GROWN, GROWN.replace("TAG_USED", "TAG_USED | 2"))), (), "TAG_USED | 2",
        "the header with TAG_PRECEDING_USED"),
    "a wrong size, and then a walk that prints": (
        textbook(("= whole | kept_tag | TAG_USED;", "= kept_tag | wanted | TAG_USED;"),
                 before(HAND_OUT, "for (BlockInfo *at = first_block(); SIZE(at->size_and_tags);"
                                  ' at = following_block(at)) printf(".");\n')),
        (), "= kept_tag | wanted", "the block keeps its whole size"),
    "NULL from a recursion": (
        textbook(("block = request_more_space(wanted);",
                  "return request_more_space(wanted) ? mm_malloc(size) : NULL;"),
                 (HAND_OUT, "    return size > 4000 ? NULL : &block->next;\n")),
        (), "return request_more_space(", "return size > 4000 ? NULL"),
    "junk for size 0": (
        textbook(("mm_free(ptr);\n        return NULL;", "mm_free(ptr);\nreturn (void *)3;")), (),
        "return (void *)3;", "mm_realloc returned 0x3 for size 0"),
    "the neighbour's boundary tag for its header": (
        textbook((CLEAR, "*boundary_tag(after) &= ~TAG_PRECEDING_USED;")), (),
        "*boundary_tag(after)", "The header that needs it is that of the following block"),
    "a tag lost, and then a write that changes nothing": (
        textbook(("= whole | kept_tag | TAG_USED;",
                  "= whole | TAG_USED; // lost\n        block->size_and_tags |= TAG_USED;")),
        (), "// lost", "the header without"),
    "a tag lost by a realloc that stays": (
        textbook(before(MOVE, """\
    size_t *header = (size_t *)ptr - 1;
    if (ptr && size + 8 <= SIZE(*header)) {
        *header = SIZE(*header) | TAG_USED;
        return ptr;
    }
""")), (), "*header = SIZE(", "the header without TAG_PRECEDING_USED"),
    "one word copied by hand": (
        textbook(("memcpy(copy, ptr, held);", "*(size_t *)copy = *(size_t *)ptr;")), (),
        "*(size_t *)copy", "The first write that is wrong"),
    "a tag that a merge would have made right": (
        longhand(("    if ((cur->size_and_tags & TAG_PRECEDING_USED) == 0) {", "    if (0) {")), (),
        "cur->size_and_tags = total | TAG_PRECEDING_USED;",
        "not merged with the free block before"),
    "helpers in camelCase": (
        INSERTS_TWICE.replace("request_more_space", "requestMoreSpace").replace(
            "insert_free_block", "insertFreeBlock"), (), "if (block) insert",
        "so it is inserted twice. The block that requestMoreSpace or"),
}


@pytest.mark.parametrize("name", REPORTS)
def test_the_report_names_the_line_and_the_cause(check, name):
    source, words, blamed, said = REPORTS[name]
    graded = check(source, *words)
    line = source[:source.index(blamed)].count("\n") + 1
    assert source.count(blamed) == 1 and graded.shown["source"]["line"] == line
    assert said in graded.text


@pytest.mark.parametrize("result", ["block", "block + WORD_SIZE"])
def test_neighbours_are_not_named_from_an_address_that_is_wrong(desk, result):
    graded = desk.check(textbook(("return UNSCALED_POINTER_ADD(block, WORD_SIZE);",
                                  f"return {result};")))
    assert re.search(r"0x8 +a free block's header +free 32 -> used 32", graded.out)
    assert not re.search("the (returned|following|preceding) block's", graded.out)


def test_a_warning_is_pointed_to_only_if_it_can_bear_on_the_failure(check):
    harmless = check(textbook(FORGET_TO_CLEAR, at_start_of("mm_free", "size_t idle;")))
    assert "unused variable" in harmless.out and "warns" not in harmless.text
    telling = check(REPORTS["no return"][0])
    assert re.search(r"The compiler warns about this code: mm.c:\d+:\d+: warning", telling.text)


def test_of_two_warnings_the_one_that_is_the_bug_is_quoted(check):
    harmless = at_start_of("mm_free", "size_t idle = (size_t)ptr - 1 | 2; (void)idle;")
    source = textbook(harmless, ("*tag = block->size_and_tags;", "tag = block->size_and_tags;"))
    line = line_of(source, "tag = block->size_and_tags;")
    assert check(source).shown["warning"].startswith(f"mm.c:{line}:")
    assert check(textbook(harmless, FORGET_TO_CLEAR)).shown["warning"] == ""


def test_with_any_layout_it_does_not_speak_of_the_skeletons_tags(check):
    graded = check(textbook(("if (wanted < MIN_BLOCK_SIZE) {", "if (size <= MIN_BLOCK_SIZE) {")),
                   *ANY_LAYOUT)
    assert "leaves 24 bytes after its header, but 25 were asked for" in graded.text
    for other in [graded, check(textbook(FROM_THE_PAYLOAD), *ANY_LAYOUT)]:
        prose = " ".join(line for line in other.out.splitlines()
                         if ", in " not in line and not line.startswith(6 * " "))
        assert other.verdict == "fail" and not re.search("TAG_|boundary tag|BlockInfo", prose)


def test_advice_on_utilization_says_what_made_the_heap_grow(check):
    source = changed(("if (!keeps_spare_room(block, needed)) {", "if (keeps_spare_room || true) {"))
    graded = check(source, "--trace", "growing-buffer")
    assert "A small block took the room behind the growing one" in graded.text
    assert "A small block took" not in check(textbook(), "--trace", "tree").text


@pytest.mark.parametrize("call, deed", [("assert(mm_check() == 0);", "calls mm_check"),
                                        ("examine_heap();", "calls examine_heap"),
                                        ('printf("%zu\\n", size);', "prints")])
def test_debugging_that_is_left_in_is_named_with_its_line(desk, call, deed):
    source = textbook(at_start_of("mm_malloc", call))
    graded = desk.grade(source)
    assert graded.verdict == "pass" and graded.parts["correctness"] == 60
    assert deed in graded.text and f"mm.c:{line_of(source, '    ' + call)}" in graded.text


def test_under_a_secret_seed_the_report_has_a_trace_to_run_at_home(desk):
    source = textbook(at_start_of("mm_malloc", "if (size > 300 && size < 400 && size % 8 == 3) "
                                               "return NULL;"))
    graded = desk.grade(source, env={"MM_SEED": "hush-hush"})
    assert "hush" not in graded.out and "make shrink" not in graded.out
    assert run("sh", "-c", re.search(r"printf '.*", graded.out)[0], cwd=desk.folder).returncode == 0
    at_home = desk.check(source, "--trace", "small.trace")
    assert at_home.failure["kind"] == graded.shown["kind"] == "null-result"
    assert at_home.result["traces"][0]["ops"] <= 10
