/*
 * Segregated fits: the BlockInfo heap, with one free list for each range of sizes.
 *
 *     +----+----+-- --+-------+------+------+------+-- --+--------+
 *     | 32 | 48 | ... | 2^20+ | used | free | used | ... | marker |
 *     +-|--+-|--+-- --+-------+------+------+------+-- --+--------+
 *       |    +-> free -> free          ^
 *       +------------------------------+
 *
 * A search is first fit in the request's own class, and then in the larger ones, where any block
 * will do. That comes close to best fit, and looks at very few blocks. The remainder of a split
 * is filed in its own class.
 */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct BlockInfo {
    size_t size_and_tags;
    struct BlockInfo *next, *prev;
} BlockInfo;

#define WORD_SIZE sizeof(size_t)
#define MIN_BLOCK_SIZE (4 * WORD_SIZE)
#define TAG_USED ((size_t)1)
#define TAG_PRECEDING_USED ((size_t)2)
#define CLASSES 63 /* odd, so that the first payload is aligned to 16 */

const size_t mm_free_list_count = CLASSES;

static BlockInfo **heads;
static uint64_t occupied; /* a bit for each list that is not empty */

static size_t size_of(const BlockInfo *block) {
    return block->size_and_tags & ~(TAG_USED | TAG_PRECEDING_USED);
}

static BlockInfo *following(const BlockInfo *block) {
    return (BlockInfo *)((const char *)block + size_of(block));
}

static BlockInfo *block_of(void *payload) {
    return (BlockInfo *)((size_t *)payload - 1);
}

/* Four classes to each doubling. */
static unsigned class_of(size_t size) {
    unsigned power = 63 - (unsigned)__builtin_clzll(size);
    unsigned smallest_power = (unsigned)__builtin_ctz(MIN_BLOCK_SIZE);
    unsigned index = 4 * (power - smallest_power) + (unsigned)(size >> (power - 2)) % 4;
    return index < CLASSES ? index : CLASSES - 1;
}

static void file_block(BlockInfo *block, size_t size) {
    unsigned index = class_of(size);
    *block = (BlockInfo){size | TAG_PRECEDING_USED, heads[index], NULL};
    ((size_t *)following(block))[-1] = size;
    following(block)->size_and_tags &= ~TAG_PRECEDING_USED;
    if (block->next != NULL) {
        block->next->prev = block;
    }
    heads[index] = block;
    occupied |= (uint64_t)1 << index;
}

/* Returns the block's size. */
static size_t unfile_block(BlockInfo *block) {
    if (block->next != NULL) {
        block->next->prev = block->prev;
    }
    if (block->prev != NULL) {
        block->prev->next = block->next;
    } else {
        unsigned index = class_of(size_of(block));
        heads[index] = block->next;
        occupied ^= (uint64_t)(block->next == NULL) << index;
    }
    return size_of(block);
}

static size_t unfile_if_free(BlockInfo *block) {
    return (block->size_and_tags & TAG_USED) ? 0 : unfile_block(block);
}

/* The size of the free block before this one, or 0. */
static size_t free_before(const BlockInfo *block) {
    return (block->size_and_tags & TAG_PRECEDING_USED) ? 0 : ((const size_t *)block)[-1];
}

static BlockInfo *search(size_t size) {
    unsigned index = class_of(size);
    for (BlockInfo *block = heads[index]; block != NULL; block = block->next) {
        if (size_of(block) >= size) {
            return block;
        }
    }
    uint64_t larger = occupied & ~(uint64_t)1 << index;
    return larger != 0 ? heads[__builtin_ctzll(larger)] : NULL;
}

/* Makes a used block of `size` bytes out of `room` bytes that are on no list. */
static void *place(BlockInfo *block, size_t size, size_t room) {
    size = room - size < MIN_BLOCK_SIZE ? room : size;
    block->size_and_tags = size | TAG_USED | (block->size_and_tags & TAG_PRECEDING_USED);
    if (size < room) {
        file_block(following(block), room - size);
    } else {
        following(block)->size_and_tags |= TAG_PRECEDING_USED;
    }
    return &block->next;
}

static BlockInfo *end_marker(void) {
    return block_of((char *)heads + mem_heapsize());
}

static bool grow(size_t bytes) {
    if (mem_sbrk(bytes) == (void *)-1) {
        return false;
    }
    end_marker()->size_and_tags = TAG_USED;
    return true;
}

static size_t block_size_for(size_t payload) {
    size_t size = (payload + WORD_SIZE + MM_ALIGNMENT - 1) / MM_ALIGNMENT * MM_ALIGNMENT;
    return size < MIN_BLOCK_SIZE ? MIN_BLOCK_SIZE : size;
}

int mm_init(void) {
    heads = mem_heap_lo();
    occupied = 0;
    if (!grow((CLASSES + 1) * WORD_SIZE)) {
        return -1;
    }
    memset(heads, 0, CLASSES * WORD_SIZE);
    end_marker()->size_and_tags |= TAG_PRECEDING_USED;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size = block_size_for(size);
    BlockInfo *block = search(size);
    if (block != NULL) {
        return place(block, size, unfile_block(block));
    }
    size_t at_end = free_before(end_marker());
    block = (BlockInfo *)((char *)end_marker() - at_end);
    if (!grow(size - at_end)) {
        return NULL;
    }
    unfile_if_free(block);
    return place(block, size, size);
}

void mm_free(void *ptr) {
    if (ptr == NULL) {
        return;
    }
    BlockInfo *block = block_of(ptr);
    size_t size = size_of(block) + unfile_if_free(following(block));
    if (free_before(block) > 0) {
        block = (BlockInfo *)((char *)block - free_before(block));
        size += unfile_block(block);
    }
    file_block(block, size);
}

void *mm_realloc(void *ptr, size_t size) {
    if (ptr == NULL || size == 0 || size > SIZE_MAX / 2) {
        mm_free(size == 0 ? ptr : NULL);
        return mm_malloc(size);
    }
    BlockInfo *block = block_of(ptr);
    BlockInfo *after = following(block);
    BlockInfo *beyond = (after->size_and_tags & TAG_USED) ? after : following(after);
    size_t room = (size_t)((char *)beyond - (char *)block);
    size_t needed = block_size_for(size);
    if (needed <= room || (beyond == end_marker() && grow(needed - room))) {
        unfile_if_free(after);
        return place(block, needed, needed > room ? needed : room);
    }
    void *moved = mm_malloc(size);
    if (moved != NULL) {
        memcpy(moved, ptr, size_of(block) - WORD_SIZE);
        mm_free(ptr);
    }
    return moved;
}

/* `tag` is the TAG_PRECEDING_USED that the block should have. */
static bool is_sound(const BlockInfo *block, size_t tag) {
    size_t size = size_of(block);
    size_t room = (uintptr_t)end_marker() - (uintptr_t)block;
    bool fits = size >= MIN_BLOCK_SIZE && size <= room;
    if (!fits || size % MM_ALIGNMENT != 0) {
        return false;
    }
    if ((block->size_and_tags & TAG_PRECEDING_USED) != tag) {
        return false;
    }
    if (block->size_and_tags & TAG_USED) {
        return true;
    }
    size_t boundary_tag = ((size_t *)following(block))[-1];
    return tag != 0 && boundary_tag == size;
}

/* Each free block adds its address to a sum, and each listed one takes its address away. */
int mm_check(void) {
    const BlockInfo *first = (BlockInfo *)(heads + CLASSES);
    const BlockInfo *marker = end_marker();
    const BlockInfo *block = first;
    uintptr_t sum = 0;
    size_t tag = TAG_PRECEDING_USED;
    for (; block != marker; block = following(block)) {
        bool used = block->size_and_tags & TAG_USED;
        if (!is_sound(block, tag)) {
            return -1;
        }
        sum += used ? 0 : (uintptr_t)block;
        tag = used ? TAG_PRECEDING_USED : 0;
    }
    for (unsigned index = 0; index < CLASSES; index++) {
        const BlockInfo *prev = NULL;
        for (block = heads[index]; block != NULL; prev = block, block = block->next) {
            if (block < first || block >= marker - 1 || block->prev != prev) {
                return -1;
            }
            sum -= (uintptr_t)block;
        }
    }
    return sum == 0 && marker->size_and_tags == (TAG_USED | tag) ? 0 : -1;
}
