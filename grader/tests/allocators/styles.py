"""Sound allocators that differ from the reference, each as a few edits to it."""
from helpers.kit import at_start_of, at_top, before

FIRST_FIT = """        if (SIZE(block->size_and_tags) >= block_size) {
            return block;
        }
    }
    return NULL;"""
LIST_LOOP = "    for (BlockInfo *block = FREE_LIST_HEAD; block != NULL; block = block->next) {\n"
LIFO = """    BlockInfo *old_head = FREE_LIST_HEAD;
    block->next = old_head;
    block->prev = NULL;
    if (old_head != NULL) {
        old_head->prev = block;
    }
    FREE_LIST_HEAD = block;"""

COPYING_REALLOC = [
    ("if (needed <= old_size || grow_in_place(block, needed)) {",
     "if (needed == 0 && grow_in_place(block, needed)) {"),
    ("old_size - WORD_SIZE);", "size < old_size - WORD_SIZE ? size : old_size - WORD_SIZE);"),
]

IMPLICIT_SEARCH = [(LIST_LOOP, """\
    for (BlockInfo *block = first_block(); block != end_marker(); block = following_block(block)) {
        if (block->size_and_tags & TAG_USED) continue;
""")]

BEST_FIT = [before(LIST_LOOP, "    BlockInfo *best = NULL;\n"), (FIRST_FIT, """\
        size_t size = SIZE(block->size_and_tags);
        if (size >= block_size && (!best || size < SIZE(best->size_and_tags))) best = block;
    }
    return best;""")]

ADDRESS_ORDER = [(LIFO, """\
    BlockInfo *prev = NULL, *next = FREE_LIST_HEAD;
    for (; next != NULL && next < block; next = next->next) prev = next;
    block->prev = prev;
    block->next = next;
    if (next != NULL) next->prev = block;
    *(prev != NULL ? &prev->next : &FREE_LIST_HEAD) = block;""")]

HIGH_END_SPLIT = [before("    claim_block(block);\n    trim_block(block, needed);", """\
    if (SIZE(block->size_and_tags) - needed >= MIN_BLOCK_SIZE) {
        block->size_and_tags -= needed;
        *boundary_tag(block) = block->size_and_tags;
        block = following_block(block);
        block->size_and_tags = needed | TAG_USED;
        following_block(block)->size_and_tags |= TAG_PRECEDING_USED;
        return payload_of(block);
    }
""")]

OVER_ALLOCATING = [("    return rounded < MIN_BLOCK_SIZE ? MIN_BLOCK_SIZE : rounded;",
                    "    return rounded > SIZE_MAX / 2 ? 0 : rounded + 48;")]

THREE_LISTS = [
    at_top("const size_t mm_free_list_count = 3;"),
    ("#define FREE_LIST_HEAD (*(BlockInfo **)mem_heap_lo())",
     "#define HEADS ((BlockInfo **)mem_heap_lo())\n#define FREE_LIST_HEAD HEADS[2]"),
    ("(mem_heap_lo(), WORD_SIZE);", "(mem_heap_lo(), 3 * WORD_SIZE);"),
    ("mem_sbrk(WORD_SIZE + MIN", "mem_sbrk(3 * WORD_SIZE + MIN"),
    ("    FREE_LIST_HEAD = NULL;", "    HEADS[0] = HEADS[1] = HEADS[2] = NULL;"),
]

# Searches on from where the last search ended.
ROVER = [
    before("/* Returns the first block on the list", "static BlockInfo *rover;\n"),
    at_start_of("mm_init", "rover = NULL;"),
    before("    if (block->prev != NULL) {\n        block->prev->next",
           "    if (rover == block) rover = block->next;\n"),
    (LIST_LOOP + FIRST_FIT, """\
    BlockInfo *start = rover != NULL ? rover : FREE_LIST_HEAD;
    for (BlockInfo *block = start; block != NULL;) {
        if (SIZE(block->size_and_tags) >= block_size) return rover = block;
        block = block->next != NULL ? block->next : FREE_LIST_HEAD;
        if (block == start) break;
    }
    return NULL;"""),
]

# Each would go wrong on a sound heap that it did not build itself.
RELIES_ON_MORE = {
    "a sorted list": ADDRESS_ORDER + [
        before("    if (block->prev != NULL) {\n        block->prev->next",
               "    assert(block->prev < block);\n"),
        at_start_of("mm_check", """\
for (BlockInfo *node = FREE_LIST_HEAD; node > first_block() && node < end_marker(); node = NULL)
        if (node->next != NULL && node->next < node) return -1;""")],
    "a roving pointer": ROVER,
    "a count in a static": [
        at_top("static long live;"), at_start_of("mm_init", "live = 0;"),
        ("    return payload_of(block);", "    live++;\n    return payload_of(block);"),
        at_start_of("mm_free", "if (ptr != NULL && live-- == 0) return;")],
    "several lists": THREE_LISTS,
}

SOUND_BUT_UNUSUAL = {
    "other tag bits in boundary tags": [
        ("*boundary_tag(merged) = merged->size_and_tags;", "*boundary_tag(merged) = merged_size;"),
        ("~TAG_USED;\n    *boundary_tag(block) = block->size_and_tags;",
         "~TAG_USED;\n    *boundary_tag(block) = block->size_and_tags | 3;")],
    "address order": ADDRESS_ORDER,
    "best fit": BEST_FIT,
    "splits from the high end": HIGH_END_SPLIT,
    "over-allocates": OVER_ALLOCATING,
    "never splits a small block": [("if (spare < MIN_BLOCK_SIZE) {", "if (spare < 256) {")],
    "grows by a few bytes": [("size_t page = mem_pagesize();", "size_t page = MIN_BLOCK_SIZE;")],
    "grows by a megabyte": [("size_t page = mem_pagesize();", "size_t page = 1 << 20;")],
    "gives a block for size 0": [("if (size == 0 || needed == 0) {", "if (needed == 0) {")],
    "starts with no block": [at_start_of("mm_init", """\
if (mem_sbrk(2 * WORD_SIZE) != (void *)-1) {
        FREE_LIST_HEAD = NULL;
        end_marker()->size_and_tags = TAG_USED | TAG_PRECEDING_USED;
        return 0;
    }""")],
    "wipes what it frees": [at_start_of("mm_free", """\
if (ptr) memset(ptr, 0, SIZE(block_of(ptr)->size_and_tags) - WORD_SIZE);""")],
    "always moves in realloc": COPYING_REALLOC,
    "three list heads": THREE_LISTS,
}
