/* The one model of a heap's blocks. Reading a heap takes each word once, and checks each size
 * before it is followed. All other code works on that trusted copy. */
#pragma once

#include "judge/failure/failure.h"
#include "judge/heap/heap.h"

typedef struct {
    size_t offset, size;
    size_t footer;     /* if it has one */
    size_t next, prev; /* of a free block, in a BlockInfo heap */
    uint32_t list;     /* the free list that it was found on, from 1, or 0 */

    /* Of its live payload. All three are 0 if it has none, or before tags_check has looked. */
    uint32_t request;
    size_t payload_size;
    uint32_t slot;

    uint16_t made_by; /* in a nearest heap: the Step that writes its header, or 0 if it is old */
    bool is_used, says_preceding_used;
} Block;

/* A list of blocks. It is in address order unless its owner says otherwise, and the look-ups by
 * offset need that. A zeroed one is empty. */
typedef struct {
    Block *items;
    size_t count, capacity;
    size_t heap_size;

    /* Only blocks_read makes these. */
    uint32_t *index; /* into `items`, by offset >> index_shift; unused entries are stale */
    unsigned index_shift;
    size_t index_capacity;

    /* For following the free lists. The prev of a list's first block does no harm unless it is
     * read: see check/head_prev.c. */
    size_t list_count;
    bool checks_head_prev;
    size_t head_with_prev; /* the last such block that was seen, or 0 */
} Blocks;

static inline size_t block_end(const Block *block) {
    return block->offset + block->size;
}

static inline size_t block_header(const Block *block) {
    size_t preceding_bit = block->says_preceding_used ? PRECEDING_USED_BIT : 0;
    return block->size | preceding_bit | (block->is_used ? USED_BIT : 0);
}

static inline size_t block_footer_offset(const Block *block, const Heap *heap) {
    return block_end(block) - heap_tag_size(heap);
}

/* Reads a heap by its format, and checks the sizes and the end marker on the way. The list gets one
 * last entry for where the reading stopped: the end marker, or the header that is wrong. */
bool blocks_read(Blocks *blocks, const Heap *heap, Failure *failure);

void blocks_add(Blocks *blocks, Block block);

/* Makes `copy` a list of the first `count` blocks. */
void blocks_copy(Blocks *copy, const Blocks *blocks, size_t count);
void blocks_free(Blocks *blocks);

/* Each of these returns NULL if there is no such block. */
const Block *block_at_or_before(const Blocks *blocks, size_t offset);
const Block *block_holding(const Blocks *blocks, size_t offset);
const Block *block_starting(const Blocks *blocks, size_t offset);
const Block *block_of_slot(const Blocks *blocks, uint32_t slot);

/* As block_starting, but in constant time. The list must come from blocks_read, and its last entry
 * counts as no block. */
Block *block_lookup(const Blocks *blocks, size_t offset);

/* The smallest free block of at least this size, or NULL. */
const Block *tightest_fit(const Blocks *blocks, size_t size);

/* The size of block `index` if it is free, and otherwise 0. Any index will do. */
size_t free_size_at(const Blocks *blocks, size_t index);
