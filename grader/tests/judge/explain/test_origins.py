"""A report follows a wrong value back to the line that made it, and blames no sound code."""
import re

import pytest

from allocators.own_slips import OWN_ALLOCATORS, QUIRKED
from allocators.students import textbook
from helpers.kit import GCC_THEN_CLANG, ROOT, at_start_of, at_top, before, changed, line_of

ANY_LAYOUT = ("--config", ROOT / "grader/editions/other-kits.ini", "--layout", "any")
CLASSIC = ("--config", ROOT / "grader/editions/classic.ini")
FIND_AFTER = "BlockInfo *after = UNSCALED_POINTER_ADD(block, whole);\n    size_t *tag"
FROM_THE_PAYLOAD = textbook((FIND_AFTER, FIND_AFTER.replace("(block,", "(ptr,")))
MOVE = "    void *copy = mm_malloc(size);\n"
SHRINK = """\
    BlockInfo *own = UNSCALED_POINTER_SUB(ptr, WORD_SIZE);
    if (ptr != NULL && size % 8 == 0 && size >= 32 && size < SIZE(own->size_and_tags) - 32) {
        BlockInfo *end = UNSCALED_POINTER_ADD(own, size);
        end->size_and_tags = (SIZE(own->size_and_tags) - size) | TAG_USED | TAG_PRECEDING_USED;
        own->size_and_tags = size | (own->size_and_tags & 3);
        mm_free(&end->next);
        return ptr;
    }
"""


def own(name, *edits):
    return changed(*edits, source={**OWN_ALLOCATORS, **QUIRKED}[name])


@pytest.fixture(params=GCC_THEN_CLANG)
def check(desk, request):
    return lambda source, *words: desk.check(source, *words, env={"CC": request.param})


def test_a_pointer_is_followed_back_to_where_it_was_set(check):
    graded = check(FROM_THE_PAYLOAD)
    line = line_of(FROM_THE_PAYLOAD, "ADD(ptr, whole)")
    origin = graded.shown["origins"][0]
    assert {key: origin[key] for key in ["name", "line", "function"]} == {
        "name": "after", "line": line, "function": "mm_free"}
    assert re.fullmatch(r"heap\+0x\w+, 8 bytes past the header at heap\+0x\w+", origin["value"])
    assert origin["op"] == graded.shown["op"]
    assert f"after is {origin['value']}. It was set here: mm.c:{line}, in mm_free:" in graded.text
    assert re.search(r"ptr is the payload of the block at heap\+0x\w+, and whole is 32",
                     graded.text)
    assert graded.fits_on_one_screen


# The file, more words for mdriver, code on a line that must be quoted, and words of the report.
CASES = {
    "a harmless store beside a missing one": (
        textbook(("after->size_and_tags |= TAG_PRECEDING_USED;",
                  "(void)after; block->size_and_tags |= TAG_USED;")), (),
        "= whole | kept_tag | TAG_USED;", "did not set TAG_PRECEDING_USED"),
    "a split that does not cut the block down": (
        textbook(("= wanted | kept_tag | TAG_USED;", "|= TAG_USED;")), (),
        "block->size_and_tags |= TAG_USED;", "still includes it"),
    "the request as the size of a block": (
        textbook(before(MOVE, SHRINK)), (), "own->size_and_tags = size",
        "too few for a payload"),
    "a remainder of nothing": (
        textbook(("if (whole - wanted < MIN_BLOCK_SIZE) {",
                  "if (whole > wanted && whole - wanted < MIN_BLOCK_SIZE) {")), (),
        "spare->size_and_tags = left", "the remainder is 0 bytes"),
    "the neighbour is freed": (
        textbook(("    mm_free(ptr);\n    return copy;",
                  "    mm_free(&following_block(block)->next);\n    return copy;")), (),
        "mm_free(&following_block", "breaks a precondition of mm_free"),
    "a block is passed to mm_free": (
        textbook(("    mm_free(ptr);\n    return copy;", "    mm_free(block);\n    return copy;")),
        (), "mm_free(block);", "mm_free was given a block's address"),
    "a size that is shifted": (
        textbook(("= whole | kept_tag | TAG_USED;", "= whole << 3 | kept_tag | TAG_USED;")), (),
        "whole << 3", "a size of 256"),
    "a pointer one byte off": (
        textbook((FIND_AFTER, FIND_AFTER.replace("whole)", "whole - 1)"))), (),
        "whole - 1)", "1 byte short of the header"),
    "a wrong write, and then NULL": (
        textbook(before(MOVE, """\
    if (ptr != NULL && size == 24) {
        ((size_t *)ptr)[-1] |= 1024;
        return NULL; // here
    }
""")), (), "// here", "returned NULL"),
    "a loop with no way out": (
        textbook(("    remove_free_block(block);\n    if (whole", """\
    remove_free_block(block);
    for (;;) {
        if (whole == 1) break;
    }
    if (whole""")), (), "if (whole == 1)", "nothing changes from one turn"),
    "the neighbour is listed": (
        textbook(("    insert_free_block(block);\n    coalesce_free_block(block);\n}",
                  "    insert_free_block(after);\n}")), (*ANY_LAYOUT, "--trace", "merge-both"),
        "insert_free_block(after);", "was given a block that is in use"),
    "the head in a static": (
        re.sub(r"#define FREE_LIST_HEAD .*", "static BlockInfo *FREE_LIST_HEAD;", textbook()), (),
        "    FREE_LIST_HEAD = block;", "It must be the heap's first word"),
    "a division by zero, with spare bytes after the end marker": (
        own("implicit+spare-word", ("        memcpy(b", "        len /= len == size ? 0 : 1;\n"
                                    "        len += size / (len - size);\n        memcpy(b")),
        ANY_LAYOUT, "len /= ", "a division by zero"),
    "a search that takes a used block, with zeros after the end marker": (
        own("implicit+spare-word", ("!BUSY(TOP(b)) && ", "")), ANY_LAYOUT,
        "if (LEN(TOP(b)) >= want)", "that block is in use"),
    "a block that stays listed, with sizes that leave out the tags": (
        own("explicit+room", ("    pull(b);\n    if (len - want", "    if (len - want")),
        ANY_LAYOUT, "put_header(b, want, true);", "off its list"),
    "a wrong length to copy, with an end marker of 0": (
        own("explicit+end-zero", ("((char *)ptr - TAG)) - 2", "((char *)ptr - 2 * TAG)) - 2")),
        ANY_LAYOUT, "size_t len = length((node *)", "mm_realloc"),
    "a rover that is merged over": (
        own("nextfit", ("        if (rover == b) {\n            rover = before;\n        }\n", "")),
        ANY_LAYOUT, "*word(b) = len | 0;\n    *word(b + len - TAG)", "did not move rover away"),
    "a neighbour that is merged while it is listed": (
        own("explicit", ("        pull(after);\n", "")), ANY_LAYOUT, "len += length(after);",
        "off its list"),
    "a search that takes a used block, in 32 bits": (
        own("implicit", ("!BUSY(TOP(b)) && ", "")), CLASSIC, "if (LEN(TOP(b)) >= want)",
        "that block is in use"),
    "growth that is not aligned": (
        own("explicit", ("want < 4096 ? 4096 : want;", "(want < 4096 ? 4096 : want) + 4;")),
        ANY_LAYOUT, "4096 : want) + 4;", "no multiple of 8"),
    "growth below zero, in 32 bits": (
        own("implicit", ("STEP ? want : STEP)", "STEP ? STEP - want : STEP)")), CLASSIC,
        "STEP - want", "the heap cannot shrink"),
    "a smallest block that is too small": (
        own("explicit", ("#define LEAST 32", "#define LEAST 16")), ANY_LAYOUT, "#define LEAST",
        "no room for its links"),
}


@pytest.mark.parametrize("name", CASES)
def test_the_line_is_among_three_and_no_given_helper_is(check, name):
    source, words, code, said = CASES[name]
    graded = check(source, *words)
    places = [graded.shown["source"], *graded.shown["origins"]]
    assert source.count(code) == 1
    assert source[:source.index(code)].count("\n") + 1 in [place["line"] for place in places]
    assert said in graded.text and "assumes 32 bits" not in graded.text
    assert len(places) <= 3 and len(graded.out.splitlines()) <= 40
    if name != "the head in a static":
        assert not any(place["function"].endswith("_free_block") for place in places)


def test_a_given_helper_that_was_changed_can_be_the_guilty_line(check):
    source = textbook(("    block->prev = NULL;\n", "    block->prev = block; // here\n"))
    assert check(source).shown["source"]["line"] == line_of(source, "// here")


def test_the_last_output_is_the_last_line_with_text(desk):
    source = changed(at_start_of("mm_free", 'printf("freeing\\n\\n\\n");'), source=FROM_THE_PAYLOAD)
    assert "The last that your code printed: | freeing" in desk.check(source).text


def test_a_checker_that_is_empty_is_no_debugging(desk):
    source = own("explicit", before("int mm_init(", "void mm_checkheap(int line) {(void)line;}\n"),
                 at_start_of("mm_free", "mm_checkheap(__LINE__);"))
    graded = desk.check(source, *ANY_LAYOUT)
    assert graded.verdict == "pass" and "Debugging" not in graded.out


ODD_CODE = """\
#define EACH(i, n) for (int i = 0; i < (n); i++)
#define NOTHING
#define TWICE(x) do { x; x; } while (0)
typedef struct { int a, b; } Pair;
static Pair pairs[2] = {{1, 2}, {3, 4}}, *last_pair;
static int (*chosen)(int);
static enum { OFF, ON } mode = ON;
static int twice(int n) { return n + n; }
static Pair pair_of(int a) { return (Pair){.a = a, .b = twice(a)}; }
static int odd(const int n, int all[]) {
    register int sum = 0;
    static const char text[] = "if (;) {";
    int a = 1, *p = &a, b[2] = {2, 3};
    struct local { int x; } one = {4};
    chosen = twice;
    last_pair = &pairs[1];
    EACH(i, n) sum += i;
    EACH(i, n) { if (i == 1) continue; else sum++; }
    if (n) if (!n) sum = 1000; else sum += 2;
    if (n > 5) TWICE(sum++); else TWICE(sum += 2);
    do sum++; while (sum < 0);
    if (n > 5)
#ifdef ABSENT
        sum += 100;
#else
        sum += 200;
#endif
    switch (n) { case 1 ? 3 : 0: { int c = 5; sum += c; } /* fall through */ default: sum++; }
    NOTHING
    goto end;
    sum = 0;
end:
    for (int i = 0, j = 1; i < j; i++) ;
    sum += ({ int inner = 6; inner; });
    a * b[0];
    return sum + *p + b[1] + one.x + all[0] + chosen(1) + pair_of(1).b + last_pair->a + mode
        + (int)sizeof text;
}
"""


def test_tracing_does_not_change_what_odd_code_does(check):
    source = textbook(at_top(ODD_CODE), at_start_of("mm_malloc", """\
int answer = odd(3, (int[]){7});
    if (answer != 0) return NULL;"""))
    assert re.search(r"answer is 56\b", check(source).text)


def test_a_macro_that_hides_a_declaration_costs_only_the_names(check):
    source = changed(at_top("#define SET(x) x = 0\n#define let\nstatic int count;"),
                     at_start_of("mm_free", "let *(int *)&count = 1; enum { q, r } typedef e;"),
                     source=FROM_THE_PAYLOAD)
    assert check(source).shown["source"]["line"] == line_of(source, "after->size_and_tags &=")
