/* The allocator that every submission is timed against. Scores depend on its speed, so
 * it must never change.
 *
 * It keeps one stack of spare chunks for each power of two, and never splits or merges.
 * That is quick and wasteful: it is no model for the lab. */
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct Chunk {
    size_t power;        /* it holds 2^power bytes */
    struct Chunk *below; /* on its stack */
} Chunk;

#define SMALLEST_POWER 4
#define POWERS 40

static Chunk **stacks;

int mm_init(void) {
    stacks = mem_sbrk(POWERS * sizeof(Chunk *));
    if (stacks == (void *)-1) {
        return -1;
    }
    memset(stacks, 0, POWERS * sizeof(Chunk *));
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > (size_t)1 << (POWERS - 1)) {
        return NULL;
    }
    size_t power = 64 - (size_t)__builtin_clzl((size - 1) | ((1U << SMALLEST_POWER) - 1));
    Chunk *chunk = stacks[power];
    if (chunk != NULL) {
        stacks[power] = chunk->below;
        return chunk + 1;
    }
    chunk = mem_sbrk(sizeof(Chunk) + ((size_t)1 << power));
    if (chunk == (void *)-1) {
        return NULL;
    }
    chunk->power = power;
    return chunk + 1;
}

void mm_free(void *ptr) {
    if (ptr) {
        Chunk *chunk = (Chunk *)ptr - 1;
        chunk->below = stacks[chunk->power];
        stacks[chunk->power] = chunk;
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr ? (size_t)1 << ((Chunk *)ptr - 1)->power : 0;
    if (size > 0 && size <= capacity) {
        return ptr;
    }
    void *fresh = mm_malloc(size);
    if (fresh && ptr) {
        memcpy(fresh, ptr, capacity);
    }
    if (fresh || size == 0) {
        mm_free(ptr);
    }
    return fresh;
}
