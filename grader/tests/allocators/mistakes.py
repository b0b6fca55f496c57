"""The mistakes that students make, each as a small change to the reference beside what the
grader should say about it."""
from dataclasses import dataclass

from allocators.styles import COPYING_REALLOC, FIRST_FIT, LIST_LOOP
from helpers.kit import at_start_of, at_top, changed


@dataclass
class Mistake:
    name: str
    edits: list
    kind: str
    hint: str  # words that the likely cause must hold; "" if it must give none
    blamed: str  # code on the line that the report must name

    @property
    def source(self):
        return changed(*self.edits)


REMAINDER = "    remainder->size_and_tags = spare | TAG_PRECEDING_USED | TAG_USED;\n"
RELEASE_REMAINDER = "    release_block(remainder);\n"
SET_FOLLOWING = "    following_block(block)->size_and_tags |= TAG_PRECEDING_USED;\n"
CLEAR_FOLLOWING = "    following_block(block)->size_and_tags &= ~TAG_PRECEDING_USED;\n"
MERGED_HEADER = """\
    merged->size_and_tags = merged_size | (merged->size_and_tags & TAG_PRECEDING_USED);
"""
MERGED_TAG = "    *boundary_tag(merged) = merged->size_and_tags;\n"
LIST_AND_MERGE = "    insert_free_block(block);\n    coalesce_free_block(block);\n"
COPY = "        memcpy(moved, ptr, old_size - WORD_SIZE);\n"
FREE_OLD = "        mm_free(ptr);\n    }\n    return moved;"
WRAP_TEST = "if (payload_size > SIZE_MAX - WORD_SIZE - ALIGNMENT) {"

MISTAKES = [
    Mistake("bytes added to a struct pointer",
            [("*remainder = following_block(block);", "*remainder = block + needed;")],
            "payload-changed", "whole objects", "remainder->size_and_tags = spare"),
    Mistake("header returned as the payload",
            [("return payload_of(block);", "(void)payload_of;\n    return block;")],
            "block-mismatch", "instead of its payload", "return block;"),
    Mistake("payload freed as if it were the header",
            [("release_block(block_of(ptr));", "release_block(ptr);")],
            "crash", "heap+0x290 as the block's header", "&= ~TAG_USED"),
    Mistake("no room for the header",
            [("(payload_size + WORD_SIZE + ALIGNMENT - 1)", "(payload_size + ALIGNMENT - 1)")],
            "block-mismatch", "too small for the request and a header", "= search_free_list("),
    Mistake("size not rounded up",
            [("(payload_size + WORD_SIZE + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT",
              "payload_size + WORD_SIZE")],
            "crash", "not rounded up", "-= spare"),
    Mistake("no minimum size",
            [("return rounded < MIN_BLOCK_SIZE ? MIN_BLOCK_SIZE : rounded;", "return rounded;")],
            "block-size", "needs a block of 32 bytes", "-= spare"),
    Mistake("state left over from the last mm_init",
            [at_top("static bool started;"),
             ("    FREE_LIST_HEAD = NULL;\n",
              "    if (!started) FREE_LIST_HEAD = NULL;\n    started = true;\n")],
            "crash", "left over from the previous heap", "insert_free_block(block);"),
    Mistake("list head trusted to be zero", [("    FREE_LIST_HEAD = NULL;\n", "")],
            "crash", "heap+0x0 was never written", "insert_free_block(block);"),
    Mistake("new header trusted to be zero",
            [("    end_marker()->size_and_tags = TAG_USED;\n\n    insert_free_block(block);",
              "    end_marker()->size_and_tags |= TAG_USED;\n\n    insert_free_block(block);")],
            "end-marker", "junk", "end_marker()->size_and_tags |="),
    Mistake("boundary tag placed with the old size",
            [(MERGED_HEADER + MERGED_TAG,
              "    *boundary_tag(merged) = merged_size;\n" + MERGED_HEADER)],
            "footer", "old size", "*boundary_tag(merged) = merged_size"),
    Mistake("no boundary tag on free",
            [("~TAG_USED;\n    *boundary_tag(block) = block->size_and_tags;", "~TAG_USED;")],
            "footer", "its last word needs its size", "&= ~TAG_USED"),
    Mistake("preceding tag forgotten on an exact fit",
            [(SET_FOLLOWING, "    if (following_block(block) == end_marker())\n" + SET_FOLLOWING)],
            "preceding-tag", "with nothing split off", "|= TAG_USED"),
    Mistake("preceding tag forgotten on the remainder",
            [(REMAINDER + RELEASE_REMAINDER, "    remainder->size_and_tags = spare;\n"
              "    *boundary_tag(remainder) = spare;\n    insert_free_block(remainder);\n"
              "    following_block(remainder)->size_and_tags &= ~TAG_PRECEDING_USED;\n")],
            "preceding-tag", "the header without", "remainder->size_and_tags = spare"),
    Mistake("preceding tag forgotten on free",
            [(CLEAR_FOLLOWING,
              "    if (following_block(block) == end_marker())\n" + CLEAR_FOLLOWING)],
            "preceding-tag", "has to clear", "&= ~TAG_USED"),
    Mistake("preceding tag forgotten on the end marker",
            [(SET_FOLLOWING, "    if (following_block(block) != end_marker())\n" + SET_FOLLOWING)],
            "preceding-tag", "in whatever follows it", "|= TAG_USED"),
    Mistake("preceding tag lost from the block's own header",
            [("block->size_and_tags |= TAG_USED;",
              "block->size_and_tags = SIZE(block->size_and_tags) | TAG_USED;")],
            "preceding-tag", "the header without", "= SIZE(block->size_and_tags) | TAG_USED"),
    Mistake("remainder below the minimum size",
            [("if (spare < MIN_BLOCK_SIZE) {", "if (spare < 3 * WORD_SIZE) {")],
            "block-size", "remainder of 24 bytes", "remainder->size_and_tags = spare"),
    Mistake("remainder never listed",
            [(REMAINDER + RELEASE_REMAINDER,
              "    remainder->size_and_tags = spare | TAG_PRECEDING_USED;\n"
              "    *boundary_tag(remainder) = spare;\n"
              "    following_block(remainder)->size_and_tags &= ~TAG_PRECEDING_USED;\n")],
            "list-membership", "put on the free list", "remainder->size_and_tags = spare"),
    Mistake("remainder left marked used", [(RELEASE_REMAINDER, "")], "leak", "not handed out",
            "remainder->size_and_tags = spare"),
    Mistake("no merge with the following block",
            [("following_is_free = !(following->size_and_tags & TAG_USED);",
              "following_is_free = false;")],
            "uncoalesced", "", "*coalesce_free_block(BlockInfo"),
    Mistake("no merge with the preceding block",
            [("    coalesce_free_block(block);\n}",
              "    if (block->size_and_tags & TAG_PRECEDING_USED) coalesce_free_block(block);\n}")],
            "uncoalesced", "with the free block before it", "&= ~TAG_USED"),
    Mistake("unlinking the head",
            [("    if (block->prev != NULL) {\n        block->prev->next", "    if (block) {\n"
              "        block->prev->next")],
            "crash", "a link is NULL", "block->prev->next ="),
    Mistake("unlinking the tail", [("    if (block->next != NULL) {\n", "    if (block->prev) {\n"
                                    "        block->next->prev = NULL;\n    }\n"
                                    "    if (block->next) {\n")],
            "crash", "a link is NULL", "block->next->prev = NULL"),
    Mistake("unlinking the only block",
            [("    } else {\n        FREE_LIST_HEAD", "    } else if (block->next) {\n"
              "        FREE_LIST_HEAD")],
            "list-membership", "unlinking missed it", "if (block->prev != NULL) {"),
    Mistake("prev not mended", [("        old_head->prev = block;\n", "")],
            "list-links", "must link back", "block->next = old_head"),
    Mistake("coalescing a block that is not on the list",
            [("release_block(block_of(ptr));", """BlockInfo *block = block_of(ptr);
        block->size_and_tags &= ~TAG_USED;
        *boundary_tag(block) = block->size_and_tags;
        following_block(block)->size_and_tags &= ~TAG_PRECEDING_USED;
        insert_free_block(coalesce_free_block(block));""")],
            "crash", "before it is coalesced", "coalesce_free_block(block));"),
    Mistake("freed block listed twice",
            [(LIST_AND_MERGE, "    insert_free_block(block);\n"
              "    insert_free_block(coalesce_free_block(block));\n")],
            "list-links", "inserted twice", "insert_free_block(coalesce"),
    Mistake("free does nothing", [("        release_block(block_of(ptr));\n", "")],
            "leak", "mm_free is not written yet", "void mm_free("),
    Mistake("free tests for NULL the wrong way round", [("if (ptr != NULL) {\n        release",
                                                         "if (ptr == NULL) {\n        release")],
            "leak", "before it has changed anything", "void mm_free("),
    Mistake("free of NULL", [("    if (ptr != NULL) {\n        release", "    {\n        release")],
            "crash", "NULL is a valid argument", "&= ~TAG_USED"),
    Mistake("mem_sbrk compared with NULL",
            [("mem_sbrk(growth) == (void *)-1", "mem_sbrk(growth) == NULL")],
            "bad-access", "with (void *)-1", "size_and_tags = growth"),
    Mistake("size wraps when rounded up", [(WRAP_TEST, "if (payload_size == 0) {")],
            "impossible-request", "became a small one", "return payload_of"),
    Mistake("exit when memory runs out",
            [at_top("#include <stdlib.h>"),
             ("(void *)-1) {\n        return NULL;", "(void *)-1) {\n        exit(0);")],
            "exited", "returns NULL", "exit(0)"),
    Mistake("realloc copies too little", [("old_size - WORD_SIZE);", "old_size - 2 * WORD_SIZE);")],
            "realloc-lost-data", "too few bytes", "memcpy("),
    Mistake("realloc copies too much", COPYING_REALLOC[:1], "block-size", "Copy no more",
            "memcpy("),
    Mistake("realloc reads past the old payload",
            [COPYING_REALLOC[0], ("old_size - WORD_SIZE);", "size);")],
            "bad-access", "the smaller of", "memcpy("),
    Mistake("realloc frees first",
            [(COPY + "        mm_free(ptr);\n", "        mm_free(ptr);\n" + COPY)],
            "realloc-lost-data", "while it was still needed", "mm_free(ptr);"),
    Mistake("realloc leaks the old block", [(FREE_OLD, "    }\n    return moved;")],
            "leak", "old block has to be freed", "return moved;"),
    Mistake("realloc returns the old block",
            [("    return moved;", "    return moved ? ptr : NULL;")],
            "overlap", "its old address was returned", "return moved ?"),
    Mistake("best fit moves on only when a block fits",
            [(LIST_LOOP + FIRST_FIT, """    BlockInfo *best = NULL, *block = FREE_LIST_HEAD;
    while (block != NULL) {
        if (SIZE(block->size_and_tags) >= block_size) {
            if (!best || SIZE(block->size_and_tags) < SIZE(best->size_and_tags)) best = block;
            block = block->next;
        }
    }
    return best;""")],
            "timeout", "nothing changes from one turn", "while (block != NULL)"),
    Mistake("endless recursion",
            [at_start_of("mm_free", "if (ptr) { mm_free(ptr); *(volatile char *)ptr = 1; }")],
            "crash", "calling itself", "mm_free(ptr); *"),
]


def named(words):
    return next(mistake for mistake in MISTAKES if words in mistake.name)
