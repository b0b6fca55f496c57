"""Styles that students write, and slips that they make. Any slip can be made in any style.

Each is a few edits to the textbook allocator. A style keeps the lines that the slips change.
"""
from dataclasses import dataclass

from allocators.students import textbook
from allocators.styles import ADDRESS_ORDER, BEST_FIT, FIRST_FIT, LIFO, LIST_LOOP, ROVER
from helpers.kit import at_start_of, at_top, before

GROWTH = "    size_t growth = (bytes + page - 1) / page * page;\n"
GROWN = "    end_marker()->size_and_tags = TAG_USED;\n\n    insert_free_block(block);\n"
STARTED = "    BlockInfo *block = first_block();\n    block->size_and_tags = MIN_BLOCK_SIZE"
UNLINK = "    if (block->prev != NULL) {\n        block->prev->next"
HAND_OUT = "    return UNSCALED_POINTER_ADD(block, WORD_SIZE);\n"
FREE_BEGINS = "    size_t *tag = UNSCALED_POINTER_ADD(block, whole - WORD_SIZE);\n"
MOVE = "    void *copy = mm_malloc(size);\n"
CHECKED = "    return unlisted == 0 && block->size_and_tags == (TAG_USED | expected) ? 0 : -1;\n"
EACH_BLOCK = "for (BlockInfo *one = first_block(); one != block; one = following_block(one))"
EACH_LISTED = "for (BlockInfo *one = FREE_LIST_HEAD; one != NULL; one = one->next)"


def also_checks(statements):
    """Makes the checker stricter than the format. It has walked the blocks and the list by then."""
    return before(CHECKED, f"    {statements}\n")


def smallest_block(size):
    return [("(sizeof(BlockInfo) + WORD_SIZE)", f"((size_t){size})")]


def counts(variable, listing, using, test):
    """Keeps a static up to date as blocks go on the list and off it, or are used and freed."""
    return [at_top(f"static size_t {variable};"), at_start_of("mm_init", f"{variable} = 0;"),
            before(LIFO, f"    {variable} += {listing};\n"),
            before(UNLINK, f"    {variable} -= {listing};\n"),
            before(HAND_OUT, f"    {variable} += {using};\n"),
            before(FREE_BEGINS, f"    {variable} -= {using};\n"),
            also_checks(f"size_t sum = 0; {EACH_BLOCK} sum += {test};\n"
                        f"    if (sum != {variable}) return -1;")]


SEVERAL_LISTS = [
    at_top("const size_t mm_free_list_count = 5;"),
    ("#define FREE_LIST_HEAD (*(BlockInfo **)mem_heap_lo())", """\
#define HEADS ((BlockInfo **)mem_heap_lo())
#define LIST_FOR(size) (((size) > 48) + ((size) > 80) + ((size) > 256) + ((size) > 2048))
#define FREE_LIST_HEAD HEADS[LIST_FOR(SIZE(block->size_and_tags))]"""),
    ("(mem_heap_lo(), WORD_SIZE);", "(mem_heap_lo(), 5 * WORD_SIZE);"),
    ("mem_sbrk(WORD_SIZE + MIN", "mem_sbrk(5 * WORD_SIZE + MIN"),
    ("    FREE_LIST_HEAD = NULL;", "    memset(HEADS, 0, 5 * WORD_SIZE);"),
    ("(void *)FREE_LIST_HEAD);", "(void *)HEADS[0]);"),
    (LIST_LOOP, "    for (int list = LIST_FOR(block_size); list < 5; list++)\n"
     + LIST_LOOP.replace("FREE_LIST_HEAD", "HEADS[list]")),
    ("    for (BlockInfo *node = FREE_LIST_HEAD;",
     "    for (int list = 0; list < 5; list++, last = NULL)\n"
     "    for (BlockInfo *node = HEADS[list];"),
    ("unlisted-- == 0) {",
     "unlisted-- == 0 ||\n            LIST_FOR(SIZE(node->size_and_tags)) != list) {"),
]

SLIDE_BACK = """\
    BlockInfo *own = ptr ? UNSCALED_POINTER_SUB(ptr, WORD_SIZE) : NULL;
    if (own && !(own->size_and_tags & TAG_PRECEDING_USED)) {
        BlockInfo *left = preceding_free_block(own);
        size_t own_size = SIZE(own->size_and_tags);
        size_t both = SIZE(left->size_and_tags) + own_size;
        if (size > own_size - WORD_SIZE && size <= both - WORD_SIZE) {
            remove_free_block(left);
            left->size_and_tags = both | TAG_PRECEDING_USED | TAG_USED;
            return memmove(&left->next, ptr, own_size - WORD_SIZE);
        }
    }
"""

STYLES = {
    "first fit": [],
    "best fit": BEST_FIT,
    "next fit": ROVER,
    "address order": ADDRESS_ORDER + [
        also_checks(f"{EACH_LISTED} if (one->next && one->next < one) return -1;")],
    "size order": [
        (LIFO, ADDRESS_ORDER[0][1].replace(
            "next < block", "SIZE(next->size_and_tags) < SIZE(block->size_and_tags)")),
        also_checks(f"{EACH_LISTED} if (one->next &&\n"
                    "        SIZE(one->next->size_and_tags) < SIZE(one->size_and_tags)) return -1;")
    ],
    "several lists": SEVERAL_LISTS,
    "several lists and a bitmap": SEVERAL_LISTS + [
        before("typedef struct BlockInfo {", "static unsigned in_use;\n"),
        at_start_of("mm_init", "in_use = 0;"),
        before(LIFO, "    in_use |= 1u << LIST_FOR(SIZE(block->size_and_tags));\n"),
        ("list < 5; list++)\n    for (BlockInfo *block",
         "list < 5; list++)\n    if (in_use >> list & 1) for (BlockInfo *block")],
    "a spare bit": [before(HAND_OUT, "    block->size_and_tags |= 4;\n"),
                    before(FREE_BEGINS, "    block->size_and_tags &= ~(size_t)4;\n")],
    "high-end split": [
        ("""BlockInfo *spare = UNSCALED_POINTER_ADD(block, wanted);
        block->size_and_tags = wanted | kept_tag | TAG_USED;""", """BlockInfo *spare = block;
        block = UNSCALED_POINTER_ADD(spare, left);
        block->size_and_tags = wanted | TAG_USED;
        following_block(block)->size_and_tags |= TAG_PRECEDING_USED;""")],
    "exact growth": [(GROWTH, "    size_t growth = bytes;\n")],
    "chunked growth": [("size_t page = mem_pagesize();", "size_t page = 1 << 16;")],
    "doubling growth": [before(GROWTH, "    if (bytes < mem_heapsize() && mem_heapsize() < 1 << 22)"
                                       " bytes = mem_heapsize();\n")],
    "blocks of 48": smallest_block(48),
    "blocks of 64": smallest_block(64),
    "last block used last": [before(LIST_LOOP, "    BlockInfo *last = NULL;\n"), (FIRST_FIT, """\
        if (SIZE(block->size_and_tags) < block_size) continue;
        if (following_block(block) != end_marker()) return block;
        last = block;
    }
    return last;""")],
    "cached end": [
        at_top("static BlockInfo *heap_end;"),
        ("return UNSCALED_POINTER_ADD(mem_heap_lo(), mem_heapsize() - WORD_SIZE);",
         "return heap_end;"),
        before(GROWN, "    heap_end = following_block(block);\n"),
        before(STARTED, "    heap_end = UNSCALED_POINTER_ADD(first_block(), MIN_BLOCK_SIZE);\n")],
    "cached size": [
        at_top("static size_t heap_bytes;"),
        ("mem_heapsize() - WORD_SIZE);", "heap_bytes - WORD_SIZE);"),
        before(GROWN, "    heap_bytes += growth;\n"),
        before(STARTED, "    heap_bytes = mem_heapsize();\n"),
        also_checks("if (heap_bytes != mem_heapsize()) return -1;")],
    "list tail": [
        at_top("static BlockInfo *tail;"), at_start_of("mm_init", "tail = NULL;"),
        (LIFO, """\
    block->next = NULL;
    block->prev = tail;
    *(tail != NULL ? &tail->next : &FREE_LIST_HEAD) = block;
    tail = block;"""),
        before(UNLINK, "    if (tail == block) tail = block->prev;\n"),
        also_checks("if (last != tail) return -1;")],
    "count of free bytes": counts("free_bytes", "SIZE(block->size_and_tags)", "0",
                                  "one->size_and_tags & TAG_USED ? 0 : SIZE(one->size_and_tags)"),
    "count of used bytes": counts("used_bytes", "0", "SIZE(block->size_and_tags)",
                                  "one->size_and_tags & TAG_USED ? SIZE(one->size_and_tags) : 0"),
    "range guard": [
        at_top("static void *heap_top;"),
        before(GROWN, "    heap_top = mem_heap_hi();\n"),
        before(STARTED, "    heap_top = mem_heap_hi();\n"),
        at_start_of("mm_free", "if (ptr > heap_top) return;")],
    "tags on used blocks": [
        ("(size + WORD_SIZE + ALIGNMENT - 1)", "(size + 2 * WORD_SIZE + ALIGNMENT - 1)"),
        before(HAND_OUT, "    *boundary_tag(block) = block->size_and_tags;\n"),
        ("held = SIZE(block->size_and_tags) - WORD_SIZE;",
         "held = SIZE(block->size_and_tags) - 2 * WORD_SIZE;"),
        also_checks(f"{EACH_BLOCK}\n"
                    "        if (SIZE(*boundary_tag(one)) != SIZE(one->size_and_tags)) return -1;")
    ],
    "lazy set-up": [
        at_start_of("mm_check", "if (mem_heapsize() == 0) return 0;"),
        ("int mm_init(void) {", "int mm_init(void) { return 0; }\nstatic int set_up(void) {"),
        before("    BlockInfo *block = search_free_list(wanted);\n",
               "    if (mem_heapsize() == 0 && set_up() != 0) return NULL;\n")],
    "realloc slides back": [before(MOVE, SLIDE_BACK)],
    "realloc reserves": [(MOVE, """\
    if (ptr && size <= SIZE(((size_t *)ptr)[-1]) - WORD_SIZE) return ptr;
    void *copy = mm_malloc(size < 1 << 20 ? size + size / 2 : size);
    copy = copy ? copy : mm_malloc(size);
""")],
}


@dataclass
class Slip:
    function: str
    edit: tuple


def dropped(function, statement):
    return Slip(function, (statement, ";"))


CRASH = "*(volatile int *)8 = 0;"
SLIPS = {
    "following not told of use": dropped("mm_malloc",
                                         "after->size_and_tags |= TAG_PRECEDING_USED;"),
    "whole block not marked": dropped("mm_malloc",
                                      "block->size_and_tags = whole | kept_tag | TAG_USED;"),
    "not taken off the list": Slip("mm_malloc", ("    remove_free_block(block);\n    if (whole",
                                                 "    if (whole")),
    "remainder has no tag": dropped("mm_malloc",
                                    "*boundary_tag(spare) = left | TAG_PRECEDING_USED;"),
    "remainder not listed": dropped("mm_malloc", "insert_free_block(spare);"),
    "remainder says preceding free": Slip("mm_malloc", (
        "spare->size_and_tags = left | TAG_PRECEDING_USED;", "spare->size_and_tags = left;")),
    "remainder too small": Slip("mm_malloc", ("whole - wanted < MIN_BLOCK_SIZE",
                                              "whole == wanted")),
    "returns the header": Slip("mm_malloc", (HAND_OUT, "    return block;\n")),
    "crashes on a whole block": Slip("mm_malloc", before(
        "BlockInfo *after = UNSCALED_POINTER_ADD(block, whole);\n        ", CRASH)),
    "freed block not marked": dropped("mm_free", "block->size_and_tags &= ~TAG_USED;"),
    "freed block has no tag": Slip("mm_free", ("*tag = block->size_and_tags;", "(void)tag;")),
    "following not told of free": Slip("mm_free", ("after->size_and_tags &= ~TAG_PRECEDING_USED;",
                                                   "(void)after;")),
    "following header wiped": Slip("mm_free", ("&= ~TAG_PRECEDING_USED;", "&= 0;")),
    "freed block not listed": Slip("mm_free", ("    insert_free_block(block);\n    coalesce",
                                               "    coalesce")),
    "not merged": Slip("mm_free", ("\n    coalesce_free_block(block);\n", "\n")),
    "free crashes at once": Slip("mm_free", before(FREE_BEGINS, f"    {CRASH}\n")),
    "a line comes too early": Slip("mm_free", ("*tag = block->size_and_tags;",
                                               f"{CRASH} *tag = block->size_and_tags;")),
    "free hangs at once": Slip("mm_free", before(FREE_BEGINS, "    for (;;) {}\n")),
    "nothing copied": dropped("mm_realloc", "memcpy(copy, ptr, held);"),
    "copies the new size": Slip("mm_realloc", ("memcpy(copy, ptr, held);",
                                               "memmove(copy, ptr, size);")),
    "old block not freed": Slip("mm_realloc", ("    mm_free(ptr);\n    return copy;",
                                               "    return copy;")),
}


def written_in(style, *slips):
    return textbook(*STYLES[style], *(SLIPS[slip].edit for slip in slips))
