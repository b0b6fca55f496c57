/*
 * Implicit list: there are no links. A search walks every block, used or free, by its size.
 *
 *     +-------+-----+---------+-----+-----+--------+-----+-------+
 *     | fence | tag | payload | tag | tag | (free) | tag | fence |
 *     +-------+-----+---------+-----+-----+--------+-----+-------+
 *              \_____ a block _____/
 *
 * A tag holds the block's size and whether it is used. With one at each end, free finds both
 * neighbours in constant time. The fences are tags of size 0 that are marked used.
 */
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef size_t Tag;

#define USED ((Tag)1)
#define TAGS (2 * sizeof(Tag))

static size_t size_in(const Tag *tag) {
    return *tag & ~USED;
}

static Tag *following(Tag *block) {
    return (Tag *)((char *)block + size_in(block));
}

static void set_tags(Tag *block, size_t size, Tag used) {
    *block = size | used;
    following(block)[-1] = size | used;
}

static Tag *coalesce(Tag *block) {
    size_t size = size_in(block);
    if (!(*following(block) & USED)) {
        size += size_in(following(block));
    }
    if (!(block[-1] & USED)) {
        size += size_in(block - 1);
        block = (Tag *)((char *)block - size_in(block - 1));
    }
    set_tags(block, size, 0);
    return block;
}

/* The right fence becomes the tag of a new free block. */
static Tag *grow(size_t size) {
    Tag *old_end = mem_sbrk(size);
    if (old_end == (void *)-1) {
        return NULL;
    }
    set_tags(old_end - 1, size, 0);
    *following(old_end - 1) = USED;
    return coalesce(old_end - 1);
}

static Tag *first_fit(size_t size) {
    for (Tag *block = (Tag *)mem_heap_lo() + 1; size_in(block) > 0; block = following(block)) {
        if (!(*block & USED) && size_in(block) >= size) {
            return block;
        }
    }
    return grow(size);
}

int mm_init(void) {
    Tag *fences = mem_sbrk(TAGS);
    if (fences == (void *)-1) {
        return -1;
    }
    fences[0] = fences[1] = USED;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size_t needed = (size + TAGS + MM_ALIGNMENT - 1) / MM_ALIGNMENT * MM_ALIGNMENT;
    Tag *block = first_fit(needed);
    if (block == NULL) {
        return NULL;
    }
    size_t spare = size_in(block) - needed;
    set_tags(block, spare > TAGS ? needed : needed + spare, USED);
    if (spare > TAGS) {
        set_tags(following(block), spare, 0);
    }
    return block + 1;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        coalesce((Tag *)ptr - 1);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    void *moved = mm_malloc(size);
    if (moved != NULL && ptr != NULL) {
        size_t old_size = size_in((Tag *)ptr - 1) - TAGS;
        memcpy(moved, ptr, size < old_size ? size : old_size);
    }
    if (moved != NULL || size == 0) {
        mm_free(ptr);
    }
    return moved;
}
