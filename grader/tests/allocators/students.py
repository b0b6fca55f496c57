"""Whole submissions, in several styles and at several stages of the lab."""
import re

from allocators.styles import BEST_FIT
from helpers.kit import REFERENCE, ROOT, at_start_of, changed

SKELETON = (ROOT / "handout/mm.c").read_text()
GIVEN = SKELETON[:SKELETON.index("/* Returns an aligned payload")]


def filled_in(name):
    return GIVEN + (ROOT / f"grader/tests/allocators/{name}.inc").read_text()


TEXTBOOK = filled_in("textbook")
LONGHAND = filled_in("longhand")


def textbook(*edits):
    return changed(*edits, source=TEXTBOOK)


def stubbed(source, *functions):
    """The same file, with these functions as the skeleton has them."""
    for name in functions:
        definition = re.compile(rf"^\w+ \*?{name}\(.*?^}}\n", re.S | re.M)
        source = definition.sub(lambda _: definition.search(SKELETON)[0], source)
    return source


def only(*functions):
    """The textbook file, with only these functions written."""
    return stubbed(TEXTBOOK, *{"mm_malloc", "mm_free", "mm_realloc", "mm_check"} - set(functions))


NEVER_SPLIT = textbook(("if (whole - wanted < MIN_BLOCK_SIZE) {", "if (true) {"))
NEVER_FREE = textbook(at_start_of("mm_free", "return;"))
NEVER_COALESCE = textbook(("    coalesce_free_block(block);\n}", "}"))
WITH_BEST_FIT = textbook(*BEST_FIT)
IN_PLACE = changed(("= find_good_fit(needed);", "= search_free_list(needed);"),
                   ("static BlockInfo *find_good_fit", "KEEP static BlockInfo *find_good_fit"),
                   source=REFERENCE.read_text())

BUMP = """#include <string.h>
#include "memlib.h"
#include "mm.h"
int mm_init(void) { return 0; }
void mm_free(void *ptr) { (void)ptr; }
void *mm_malloc(size_t size) {
    size_t *start = size - 1 < 1 << 30 ? mem_sbrk(16 + (size + 15) / 16 * 16) : (void *)-1;
    if (start == (void *)-1) return NULL;
    *start = size;
    return start + 2;
}
void *mm_realloc(void *ptr, size_t size) {
    size_t held = ptr ? ((size_t *)ptr)[-2] : 0;
    void *copy = mm_malloc(size);
    return copy ? memcpy(copy, ptr, held < size ? held : size) : NULL;
}
int mm_check(void) { return 0; }
"""

# A stack of freed chunks for each size. It never splits or merges, and checks one word.
SIZE_BINS = """#include <string.h>
#include "memlib.h"
#include "mm.h"
static void **stacks;
static size_t bin_of(size_t *size) {
    size_t step = 16, bin = 0;
    for (; *size > 32 * step; step *= 2) bin += 32;
    *size = (*size + step - 1) / step * step;
    return bin + *size / step;
}
int mm_init(void) {
    stacks = memset(mem_sbrk(6008), 0, 6008);
    stacks[0] = stacks;
    return 0;
}
void *mm_malloc(size_t size) {
    if (size - 1 >= 1 << 30) return NULL;
    size += 8;
    void **stack = &stacks[bin_of(&size)], **chunk = *stack;
    if (chunk) return *stack = *chunk, chunk;
    size_t *start = mem_sbrk(size);
    return start == (void *)-1 ? NULL : (*start = size, start + 1);
}
void mm_free(void *ptr) {
    if (!ptr) return;
    void **stack = &stacks[bin_of((size_t *)ptr - 1)];
    *(void **)ptr = *stack;
    *stack = ptr;
}
void *mm_realloc(void *ptr, size_t size) {
    size_t held = ptr ? ((size_t *)ptr)[-1] - 8 : 0;
    if (size - 1 < held) return ptr;
    void *copy = mm_malloc(size);
    if (copy) memcpy(copy, ptr, held);
    if (copy || !size) mm_free(ptr);
    return copy;
}
int mm_check(void) { return stacks[0] != stacks; }
"""


# The mistake that README.md shows.
FIND_AFTER = "(block, whole);\n    size_t *tag"
EIGHT_BYTES_OFF = textbook((FIND_AFTER, FIND_AFTER.replace("block", "ptr")))
