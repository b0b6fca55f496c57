"""Bugs that only a rare size, neighbour or payload shows. Each is an edit to the reference."""
from allocators.mistakes import COPY, FREE_OLD, WRAP_TEST
from helpers.kit import at_start_of, at_top, before

MALLOC_SIZE = "    size_t needed = block_size_for(size);\n    if (size == 0 ||"
REALLOC_SIZE = "    size_t needed = block_size_for(size);\n    if (needed == 0) {"
MOVE = "    void *moved = mm_malloc(size);\n"
GROWTH = "    size_t growth = (bytes + page - 1) / page * page;\n"
REFUSED = "    if (mem_sbrk(growth) == (void *)-1) {\n"
NO_ROOM = "        if (!ends_heap || grow_heap_to_fit(missing) == NULL) {\n"
OLD_SIZE = "    size_t old_size = SIZE(block->size_and_tags);\n"
FREES = "        release_block(block_of(ptr));\n"


def narrowed(declaration, kind):
    return declaration, declaration.replace("size_t", kind, 1)


def copying(statement):
    return COPY, f"        {statement}\n"


SIZES = {
    "nothing above 512 KiB": [at_start_of("mm_malloc", "if (size > 1 << 19) return NULL;")],
    "nothing above 16 MiB": [at_start_of("mm_malloc", "if (size > 1 << 24) return NULL;")],
    "realloc stops at 4 MiB": [at_start_of("mm_realloc", "if (size > 1 << 22) return NULL;")],
    "block size in 32 bits": [at_start_of("mm_malloc", "if (size >> 40) return NULL;"),
                              narrowed(MALLOC_SIZE, "unsigned")],
    "realloc's size in 32 bits": [at_start_of("mm_realloc", "if (size >> 40) return NULL;"),
                                  narrowed(REALLOC_SIZE, "unsigned")],
    "realloc's rounding wraps": [(REALLOC_SIZE, REALLOC_SIZE.replace(
        "block_size_for(size)", "size > SIZE_MAX - 8 ? 0 : (size + 15) / 8 * 8;\n"
        "    if (size <= SIZE_MAX - 8 && needed < 32) needed = 32"))],
    "the test for wrapping forgets the header": [
        (WRAP_TEST, "if (payload_size > SIZE_MAX - ALIGNMENT) {")],
    "growth in 32 bits": [(GROWTH, "    if (bytes >> 33) return NULL;\n"
                           + GROWTH.replace("size_t", "unsigned"))],
    "rounding to a page wraps": [
        ("if (bytes > SIZE_MAX - page) {", "if (bytes > SIZE_MAX - 64) {")],
    "the mask keeps 24 bits": [("((size_and_tags) & ~(ALIGNMENT - 1))",
                                "((size_and_tags) & 0xfffff8)")],
    "a merged size in 20 bits": [
        ("= merged_size | (merged", "= (merged_size & 0xfffff) | (merged")],
    "a merged size in 24 bits": [("= merged_size | (merged",
                                  "= (merged_size & 0xffffff) | (merged")],
    "what is missing is an int": [narrowed("    size_t missing = needed", "int")],
    "a reserve of twice the size wraps": [(MOVE, """\
    void *moved = size >> 62 ? mm_malloc(2 * size) : NULL;
    moved = moved ? moved : mm_malloc(size);
""")],
    "exactly 64 KiB gets no header": [
        before("    size_t rounded = (payload", "    if (payload_size == 65536) return 65536;\n")],
    "exactly 1 MiB gets no header": [
        before("    size_t rounded = (payload",
               "    if (payload_size == 1 << 20) return 1 << 20;\n")],
    "growth is cut to 2 MiB": [(GROWTH, GROWTH + "    if (growth > 1 << 21 && growth < 1 << 26) "
                                                 "growth = 1 << 21;\n")],
    "a very large block is never freed": [
        (FREES, "        if (SIZE(block_of(ptr)->size_and_tags) < 1 << 23)\n" + FREES)],
}

COPIES = {
    "the copy's length in 16 bits": [copying("memcpy(moved, ptr, (uint16_t)(old_size - 8));")],
    "the copy's length in 20 bits": [copying("memcpy(moved, ptr, (old_size - 8) & 0xfffff);")],
    "the copy stops at 4 MiB": [
        copying("memcpy(moved, ptr, old_size > 1 << 22 ? 1 << 22 : old_size - 8);")],
    "the copy stops at a zero": [copying("strncpy(moved, ptr, old_size - WORD_SIZE);")],
    "words of zero are not copied": [copying(
        "for (size_t i = 0; i < old_size / 8 - 1; i++)"
        " if (((size_t *)ptr)[i]) ((size_t *)moved)[i] = ((size_t *)ptr)[i];")],
    "the length is read from the payload": [copying(
        "memcpy(moved, ptr, *(size_t *)ptr < old_size ? *(size_t *)ptr : old_size - WORD_SIZE);")],
    "the last word of a smallest block is lost": [
        copying("memcpy(moved, ptr, old_size == 32 ? 16 : old_size - WORD_SIZE);")],
}

PAYLOADS = {
    "a payload that starts with zeros counts as freed": [
        (FREES, "        if (((size_t *)ptr)[0] | ((size_t *)ptr)[1] || "
                "SIZE(block_of(ptr)->size_and_tags) < 64)\n" + FREES)],
    "the preceding block's last word is taken for a tag": [
        ("bool preceding_is_free = !(block->size_and_tags & TAG_PRECEDING_USED);",
         "bool preceding_is_free = !(block->size_and_tags & TAG_PRECEDING_USED) ||\n"
         "        (SIZE(((size_t *)block)[-1]) - 32 < 1000 && !(((size_t *)block)[-1] & 1));")],
}

REFUSALS = {
    "a refused realloc keeps the following block": [
        before(MOVE, """\
    BlockInfo *after = following_block(block);
    bool held = !(after->size_and_tags & TAG_USED) && following_block(after) != end_marker();
    if (held) claim_block(after);
"""), (FREE_OLD, "        if (held) release_block(after);\n" + FREE_OLD)],
    "a refused realloc keeps the preceding block": [
        before(MOVE, """\
    BlockInfo *left = block->size_and_tags & TAG_PRECEDING_USED ? NULL
                                                                : preceding_free_block(block);
    if (left) claim_block(left);
"""), (FREE_OLD, "        if (left) release_block(left);\n" + FREE_OLD)],
    "a refused realloc frees a block between free ones": [
        (FREE_OLD, FREE_OLD.replace("    }\n", """\
    } else if (!(block->size_and_tags & TAG_PRECEDING_USED) &&
               !(following_block(block)->size_and_tags & TAG_USED)) mm_free(ptr);
"""))],
    "refused growth unlists the last block": [
        (REFUSED, REFUSED + "        if (!(block->size_and_tags & TAG_PRECEDING_USED))"
                            " remove_free_block(preceding_free_block(block));\n")],
    "refused growth forgets a used last block": [
        (REFUSED, REFUSED + "        block->size_and_tags = TAG_USED;\n")],
    "one refusal is remembered for ever": [
        at_top("static bool is_full;"), at_start_of("mm_init", "is_full = false;"),
        (REFUSED, "    if (is_full || (is_full = mem_sbrk(growth) == (void *)-1)) {\n")],
    "the last block grows though the heap did not": [
        (NO_ROOM, "        if (ends_heap && grow_heap_to_fit(missing) == NULL && room > 0) {\n"
                  "        } else if (!ends_heap || behind == end_marker()) {\n")],
}

OTHERS = {
    "the search gives up after 1,000 blocks, and returns one": [
        ("        if (SIZE(block->size_and_tags) >= block_size) {",
         "        if (SIZE(block->size_and_tags) >= block_size || ++looked > 1000) {"),
        ("search_free_list(size_t block_size) {\n",
         "search_free_list(size_t block_size) {\n    int looked = 0;\n")],
    "offsets in the heap have 24 bits": [
        ("    return UNSCALED_POINTER_SUB(payload, WORD_SIZE);",
         "    size_t offset = (size_t)((char *)payload - (char *)mem_heap_lo()) & 0xffffff;\n"
         "    return UNSCALED_POINTER_ADD(mem_heap_lo(), offset - WORD_SIZE);")],
    "realloc to the same size returns NULL": [
        (OLD_SIZE, OLD_SIZE + "    if (size + WORD_SIZE == old_size && size > 64) return NULL;\n")],
    "realloc of NULL to size 0 crashes": [
        ("    if (ptr == NULL) {\n        return mm_malloc(size);",
         "    if (size == 0) release_block(block_of(ptr));\n    if (size == 0) return NULL;\n"
         "    if (ptr == NULL) {\n        return mm_malloc(size);")],
    "a large shrink loses its tail": [
        ("    release_block(remainder);\n",
         "    if (spare < 1 << 22) release_block(remainder);\n")],
}

BUGS = {**SIZES, **COPIES, **PAYLOADS, **REFUSALS, **OTHERS}
