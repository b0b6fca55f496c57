/*
 * Buddy system: every block has a power-of-two size, and starts at a multiple of that size.
 *
 *     0               64      96     128                             256
 *     +---------------+-------+-------+-------------------------------+
 *     |      64       |  32   |  32   |              128              |
 *     +---------------+-------+-------+-------------------------------+
 *                      \_ buddies ___/
 *
 * A block is halved until it just fits. Its buddy, the other half, is at the offset that differs
 * from its own in one bit: offset ^ size. Free merges the two again and again, until the buddy is
 * in use. Rounding up wastes up to half of each block.
 */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct Block {
    uint32_t order; /* its size is SMALLEST << order */
    uint32_t is_free;
    struct Block *next, *prev; /* where a used block's payload starts */
} Block;

#define HEADER offsetof(Block, next)
#define PADDING (MM_ALIGNMENT - HEADER) /* before offset 0, so that payloads are aligned */
#define SMALLEST ((size_t)32)
#define ORDERS 28

static Block *lists[ORDERS];

static Block *block_at(size_t offset) {
    return (Block *)((char *)mem_heap_lo() + PADDING + offset);
}

static size_t end_offset(void) {
    return mem_heapsize() - PADDING;
}

static void push(Block *block, uint32_t order) {
    *block = (Block){order, true, lists[order], NULL};
    if (block->next != NULL) {
        block->next->prev = block;
    }
    lists[order] = block;
}

static void unlink_block(Block *block) {
    *(block->prev != NULL ? &block->prev->next : &lists[block->order]) = block->next;
    if (block->next != NULL) {
        block->next->prev = block->prev;
    }
    block->is_free = false;
}

static void release(size_t offset, uint32_t order) {
    for (; order + 1 < ORDERS; order++) {
        size_t other = offset ^ SMALLEST << order;
        Block *buddy = block_at(other);
        if (other >= end_offset() || !buddy->is_free || buddy->order != order) {
            break;
        }
        unlink_block(buddy);
        offset &= other;
    }
    push(block_at(offset), order);
}

/* Adds the largest block, up to `order`, that may start where the heap now ends. */
static bool grow(uint32_t order) {
    size_t offset = end_offset();
    while (order > 0 && offset % (SMALLEST << order) != 0) {
        order--;
    }
    if (mem_sbrk(SMALLEST << order) == (void *)-1) {
        return false;
    }
    release(offset, order);
    return true;
}

static Block *smallest_free(uint32_t order) {
    while (order < ORDERS && lists[order] == NULL) {
        order++;
    }
    return order < ORDERS ? lists[order] : NULL;
}

int mm_init(void) {
    memset(lists, 0, sizeof lists);
    return mem_sbrk(PADDING) == (void *)-1 ? -1 : 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > (SMALLEST << (ORDERS - 1)) - HEADER) {
        return NULL;
    }
    uint32_t order = 0;
    while (SMALLEST << order < size + HEADER) {
        order++;
    }
    Block *block = NULL;
    while ((block = smallest_free(order)) == NULL) {
        if (!grow(order)) {
            return NULL;
        }
    }
    unlink_block(block);
    while (block->order > order) {
        block->order--;
        push((Block *)((char *)block + (SMALLEST << block->order)), block->order);
    }
    return &block->next;
}

static Block *block_of(void *payload) {
    return (Block *)((char *)payload - HEADER);
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        release((size_t)((char *)block_of(ptr) - (char *)block_at(0)), block_of(ptr)->order);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr != NULL ? (SMALLEST << block_of(ptr)->order) - HEADER : 0;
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
