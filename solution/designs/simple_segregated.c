/*
 * Simple segregated storage: one list for each power of two, whose blocks are all alike.
 *
 *     page boundary                     page boundary
 *     v                                 v
 *     +-------+----+----+----+-- --+----+-------+----------+----------+--
 *     | class | 32 | 32 | 32 | ... | 32 | class |   128    |   128    | ...
 *     +-------+----+----+----+-- --+----+-------+----------+----------+--
 *      \____________ a chunk __________/
 *
 * A block has no header: rounding its address down to a page finds its chunk, and so its size.
 * Nothing is split or merged, so both calls take constant time, and memory that one class has
 * been given is of no use to another.
 */
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct Block {
    struct Block *next;
} Block;

typedef struct {
    _Alignas(16) size_t size_class;
} Chunk;

#define PAGE ((size_t)4096)
#define SMALLEST ((size_t)16)
#define CLASSES 28

static Block *lists[CLASSES];

static size_t class_at(const void *address) {
    return ((const Chunk *)((uintptr_t)address / PAGE * PAGE))->size_class;
}

static void push(size_t size_class, void *address) {
    Block *block = address;
    block->next = lists[size_class];
    lists[size_class] = block;
}

/* Every block starts in its chunk's first page, so a large class gets one block to a chunk. */
static void carve_chunk(size_t size_class) {
    size_t block_size = SMALLEST << size_class;
    size_t chunk_size = (sizeof(Chunk) + block_size + PAGE - 1) / PAGE * PAGE;
    Chunk *chunk = mem_sbrk(chunk_size);
    if (chunk == (void *)-1) {
        return;
    }
    chunk->size_class = size_class;
    for (size_t at = sizeof(Chunk); at + block_size <= chunk_size; at += block_size) {
        push(size_class, (char *)chunk + at);
    }
}

int mm_init(void) {
    memset(lists, 0, sizeof lists);
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SMALLEST << (CLASSES - 1)) {
        return NULL;
    }
    size_t size_class = 0;
    while (SMALLEST << size_class < size) {
        size_class++;
    }
    if (lists[size_class] == NULL) {
        carve_chunk(size_class);
    }
    Block *block = lists[size_class];
    lists[size_class] = block != NULL ? block->next : NULL;
    return block;
}

void mm_free(void *ptr) {
    if (ptr != NULL) {
        push(class_at(ptr), ptr);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr != NULL ? SMALLEST << class_at(ptr) : 0;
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
