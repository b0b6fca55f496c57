/* Reads a heap into a list of blocks, by its format. Each word is read once, and each size is
 * checked before it is followed; the other checks then work on this trusted copy. */
#pragma once

#include "judge/check/heap.h"
#include "judge/failure/failure.h"

typedef struct {
    size_t offset, header;
    size_t next, prev; /* of a free block, in a BlockInfo heap */
    size_t footer;     /* if it has one */
    uint32_t list;     /* the list that it was found on, from 1, or 0 */
    bool holds_payload;
} Block;

typedef struct {
    size_t list_count;
    /* The prev of a list's first block does no harm unless it is read: see head_prev.c. */
    bool checks_head_prev;
    size_t head_with_prev; /* the last such block that was seen, or 0 */
    Block *blocks; /* in address order. The last is the end marker, or the header that is wrong */
    size_t count, capacity;
    uint32_t *index; /* into `blocks`, by offset >> index_shift; unused entries are stale */
    unsigned index_shift;
    size_t index_capacity;
} Walk;

static inline size_t block_size(const Block *block) {
    return block->header & ~TAG_BITS;
}

static inline bool block_is_used(const Block *block) {
    return (block->header & USED_BIT) != 0;
}

static inline bool block_says_preceding_used(const Block *block) {
    return (block->header & PRECEDING_USED_BIT) != 0;
}

static inline size_t block_footer_offset(const Block *block, const Heap *heap) {
    return block->offset + block_size(block) - heap_tag_size(heap);
}

/* Checks the sizes and the end marker on the way. */
bool walk_heap(Walk *walk, const Heap *heap, Failure *failure);

/* The block that starts at `offset`, or NULL. The end marker is no block. */
Block *walk_find(const Walk *walk, size_t offset);

/* The index of the entry that `offset` lies in, or else of the nearest one. */
size_t walk_nearest(const Walk *walk, size_t offset);

void walk_free(Walk *walk);
