/*
 * Explicit list: the free blocks are linked through their own memory, so a search skips the
 * used ones. This is the BlockInfo heap.
 *
 *        +--------------------+  +-----------------+
 *        |                    v  |                 v
 *     +------+-----------+-----------+-----------+-----------+--------+
 *     | head |   used    |   free    |   used    |   free    | marker |
 *     +------+-----------+-----------+-----------+-----------+--------+
 *                        | size_and_tags | next | prev | ... | boundary tag |
 *
 * The links make the smallest block four words. Choose the policies below, or with -D.
 */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

enum {
    FIRST_FIT,
    NEXT_FIT,
    BEST_FIT,
    WORST_FIT
};
enum {
    LIFO,
    ADDRESS_ORDER
};
enum {
    LOW_END,
    HIGH_END
};

#ifndef FIT
#define FIT FIRST_FIT
#endif
#ifndef ORDER
#define ORDER LIFO
#endif
#ifndef SPLIT
#define SPLIT LOW_END
#endif

typedef struct BlockInfo {
    size_t size_and_tags;
    struct BlockInfo *next, *prev;
} BlockInfo;

#define WORD_SIZE sizeof(size_t)
#define MIN_BLOCK_SIZE (4 * WORD_SIZE)
#define TAG_USED ((size_t)1)
#define TAG_PRECEDING_USED ((size_t)2)
#define FREE_LIST_HEAD (*(BlockInfo **)mem_heap_lo())

static BlockInfo *rover; /* where next fit resumes */

static size_t size_of(const BlockInfo *block) {
    return block->size_and_tags & ~(TAG_USED | TAG_PRECEDING_USED);
}

static BlockInfo *following(BlockInfo *block) {
    return (BlockInfo *)((char *)block + size_of(block));
}

/* A free block never follows another, so the one before it is always used. */
static void mark_free(BlockInfo *block, size_t size) {
    block->size_and_tags = size | TAG_PRECEDING_USED;
    ((size_t *)following(block))[-1] = size;
    following(block)->size_and_tags &= ~TAG_PRECEDING_USED;
}

static void link_after(BlockInfo *prev, BlockInfo *block) {
    BlockInfo **link = prev != NULL ? &prev->next : &FREE_LIST_HEAD;
    block->prev = prev;
    block->next = *link;
    if (block->next != NULL) {
        block->next->prev = block;
    }
    *link = block;
}

static void unlink_block(BlockInfo *block) {
    *(block->prev != NULL ? &block->prev->next : &FREE_LIST_HEAD) = block->next;
    if (block->next != NULL) {
        block->next->prev = block->prev;
    }
    rover = rover == block ? block->next : rover;
}

/* Merges a block with its free neighbours and lists it: in constant time if LIFO. */
static BlockInfo *release(BlockInfo *block) {
    size_t size = size_of(block);
    if (!(following(block)->size_and_tags & TAG_USED)) {
        size += size_of(following(block));
        unlink_block(following(block));
    }
    if (!(block->size_and_tags & TAG_PRECEDING_USED)) {
        block = (BlockInfo *)((char *)block - ((size_t *)block)[-1]);
        size += size_of(block);
        unlink_block(block);
    }
    mark_free(block, size);
    BlockInfo *prev = NULL;
    if (ORDER == ADDRESS_ORDER) {
        for (BlockInfo *next = FREE_LIST_HEAD; next != NULL && next < block; next = next->next) {
            prev = next;
        }
    }
    link_after(prev, block);
    return block;
}

static BlockInfo *search(BlockInfo *from, const BlockInfo *until, size_t size) {
    BlockInfo *chosen = NULL;
    for (BlockInfo *block = from; block != until; block = block->next) {
        if (size_of(block) < size) {
            continue;
        }
        bool is_good_enough = FIT == BEST_FIT ? size_of(block) == size : FIT != WORST_FIT;
        if (is_good_enough) {
            return block;
        }
        if (chosen == NULL || (FIT == BEST_FIT ? size_of(block) < size_of(chosen)
                                               : size_of(block) > size_of(chosen))) {
            chosen = block;
        }
    }
    return chosen;
}

/* The end marker becomes the header of the new block. */
static BlockInfo *grow(size_t size) {
    size = (size + mem_pagesize() - 1) / mem_pagesize() * mem_pagesize();
    size_t *old_end = mem_sbrk(size);
    if (old_end == (void *)-1) {
        return NULL;
    }
    BlockInfo *block = (BlockInfo *)(old_end - 1);
    block->size_and_tags += size;
    following(block)->size_and_tags = TAG_USED;
    return release(block);
}

/* Returns the part of a free block that is handed out. The rest keeps its place on the list. */
static BlockInfo *split(BlockInfo *block, size_t size) {
    size_t spare = size_of(block) - size;
    rover = block;
    if (spare < MIN_BLOCK_SIZE) {
        unlink_block(block);
    } else if (SPLIT == HIGH_END) {
        mark_free(block, spare);
        block = following(block);
        block->size_and_tags = size;
    } else {
        block->size_and_tags = size | TAG_PRECEDING_USED;
        mark_free(following(block), spare);
        link_after(block, following(block));
        unlink_block(block);
    }
    return block;
}

int mm_init(void) {
    size_t *words = mem_sbrk(2 * WORD_SIZE);
    if (words == (void *)-1) {
        return -1;
    }
    FREE_LIST_HEAD = rover = NULL;
    words[1] = TAG_USED | TAG_PRECEDING_USED;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size = (size + WORD_SIZE + MM_ALIGNMENT - 1) / MM_ALIGNMENT * MM_ALIGNMENT;
    size = size < MIN_BLOCK_SIZE ? MIN_BLOCK_SIZE : size;
    BlockInfo *start = FIT == NEXT_FIT ? rover : FREE_LIST_HEAD;
    BlockInfo *block = search(start, NULL, size);
    block = block != NULL ? block : search(FREE_LIST_HEAD, start, size);
    block = block != NULL ? block : grow(size);
    if (block == NULL) {
        return NULL;
    }
    block = split(block, size);
    block->size_and_tags |= TAG_USED;
    following(block)->size_and_tags |= TAG_PRECEDING_USED;
    return &block->next;
}

static BlockInfo *block_of(void *payload) {
    return (BlockInfo *)((size_t *)payload - 1);
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        release(block_of(ptr));
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr != NULL ? size_of(block_of(ptr)) - WORD_SIZE : 0;
    if (size <= capacity && size > capacity / 2) {
        return ptr;
    }
    void *moved = mm_malloc(size);
    if (moved != NULL && ptr != NULL) {
        memcpy(moved, ptr, size < capacity ? size : capacity);
    }
    if (moved != NULL || size == 0) {
        mm_free(ptr);
    }
    return moved;
}
