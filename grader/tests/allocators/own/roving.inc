/* One list, searched from a rover. The macros take the address of a block's header. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

#define WORD 8
#define SMALLEST 32
#define GROWTH 2048
#define VACANT 0
#define IN_USE 1

#define MAKE_TAG(bytes, state) ((bytes) | (state))
#define HEADER(h) (*(size_t *)(h))
#define BYTES(h) (HEADER(h) & ~(size_t)7)
#define FOOTER(h) (*(size_t *)((h) + BYTES(h) - WORD))
#define IS_FREE(h) ((HEADER(h) & IN_USE) == 0)
#define UPPER(h) ((h) + BYTES(h))
#define LOWER(h) ((h) - BYTES((h) - WORD))
#define FORWARD(h) (*(char **)((h) + WORD))
#define BACK(h) (*(char **)((h) + 2 * WORD))

static char *list_head;
static char *rover;

static void add_to_list(char *blk) {
    FORWARD(blk) = list_head;
    BACK(blk) = NULL;
    if (list_head != NULL)
        BACK(list_head) = blk;
    list_head = blk;
}

static void remove_from_list(char *blk) {
    if (rover == blk)
        rover = FORWARD(blk);
    if (BACK(blk) == NULL)
        list_head = FORWARD(blk);
    else
        FORWARD(BACK(blk)) = FORWARD(blk);
    if (FORWARD(blk) != NULL)
        BACK(FORWARD(blk)) = BACK(blk);
}

static char *make_free(char *blk, size_t bytes) {
    char *upper = blk + bytes;
    if (IS_FREE(upper)) {
        remove_from_list(upper);
        bytes += BYTES(upper);
    }
    if (IS_FREE(blk - WORD)) {
        // the lower block is on the list already, so it only gets bigger
        blk = LOWER(blk);
        bytes += BYTES(blk);
    } else {
        add_to_list(blk);
    }
    HEADER(blk) = MAKE_TAG(bytes, VACANT);
    FOOTER(blk) = MAKE_TAG(bytes, VACANT);
    return blk;
}

static char *get_memory(size_t need) {
    size_t bytes = (need / GROWTH + 1) * GROWTH;
    char *got = mem_sbrk(bytes);
    if (got == (char *)-1)
        return NULL;
    char *blk = got - WORD;
    HEADER(blk + bytes) = IN_USE;
    return make_free(blk, bytes);
}

static char *find_block(size_t need) {
    char *blk = rover;
    while (blk != NULL &&
           BYTES(blk) < need)
        blk = FORWARD(blk);
    if (blk != NULL)
        return blk;
    // nothing after the rover, so try the part before it
    for (blk = list_head; blk != rover; blk = FORWARD(blk)) {
        if (BYTES(blk) >= need)
            return blk;
    }
    return NULL;
}

static void hand_out(char *blk, size_t bytes, size_t need) {
    size_t extra = bytes - need;
    if (extra >= SMALLEST) {
        HEADER(blk) = MAKE_TAG(need, IN_USE);
        FOOTER(blk) = MAKE_TAG(need, IN_USE);
        char *upper = UPPER(blk);
        HEADER(upper) = MAKE_TAG(extra, VACANT);
        FOOTER(upper) = MAKE_TAG(extra, VACANT);
        add_to_list(upper);
    } else {
        HEADER(blk) = MAKE_TAG(bytes, IN_USE);
        FOOTER(blk) = MAKE_TAG(bytes, IN_USE);
    }
}

static size_t with_tags(size_t size) {
    size_t need = size + 2 * WORD;
    if (need % 8 != 0)
        need += 8 - need % 8;
    if (need < SMALLEST)
        need = SMALLEST;
    return need;
}

int mm_init(void) {
    char *got = mem_sbrk(2 * WORD);
    if (got == (char *)-1)
        return -1;
    HEADER(got) = IN_USE;
    HEADER(got + WORD) = IN_USE;
    list_head = NULL;
    rover = NULL;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 ||
        size > 1000000000)
        return NULL;
    size_t need = with_tags(size);
    char *blk = find_block(need);
    if (blk == NULL &&
        (blk = get_memory(need)) == NULL)
        return NULL;
    rover = blk;
    remove_from_list(blk);
    hand_out(blk, BYTES(blk), need);
    return blk + WORD;
}

void mm_free(void *ptr) {
    if (ptr == NULL)
        return;
    char *blk = (char *)ptr - WORD;
    make_free(blk, BYTES(blk));
}

void *mm_realloc(void *ptr, size_t size) {
    if (ptr == NULL)
        return mm_malloc(size);
    if (size == 0) {
        mm_free(ptr);
        return NULL;
    }
    char *blk = (char *)ptr - WORD;
    char *upper = UPPER(blk);
    size_t bytes = BYTES(blk);
    if (size <= bytes - 2 * WORD)
        return ptr;
    if (size <= 1000000000 &&
        IS_FREE(upper) &&
        bytes + BYTES(upper) >= with_tags(size)) {
        remove_from_list(upper);
        hand_out(blk, bytes + BYTES(upper), with_tags(size));
        return ptr;
    }
    void *moved = mm_malloc(size);
    if (moved == NULL)
        return NULL;
    memcpy(moved, ptr, bytes - 2 * WORD);
    mm_free(ptr);
    return moved;
}
