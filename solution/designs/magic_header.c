/*
 * Header with a magic number: free can tell a pointer that malloc returned from one that it did
 * not, and so catches most double frees.
 *
 *     a used chunk   | size | MAGIC | payload ... |
 *     a free chunk   | size | next  |             |
 *                               |
 *     chunks -> free ---> free -+-> NULL                     singly linked, in address order
 *
 * There are no boundary tags. It is the address order that brings neighbours together.
 */
#include <assert.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef struct Chunk {
    size_t size; /* without this header */
    union {
        size_t magic;
        struct Chunk *next;
    };
} Chunk;

#define MAGIC ((size_t)0x6d616c6c6f636564)

static Chunk *chunks;

static Chunk *following(Chunk *chunk) {
    return (Chunk *)((char *)(chunk + 1) + chunk->size);
}

static void merge_with_next(Chunk *chunk) {
    if (chunk->next != NULL && following(chunk) == chunk->next) {
        chunk->size += sizeof(Chunk) + chunk->next->size;
        chunk->next = chunk->next->next;
    }
}

static Chunk *first_fit(size_t size) {
    for (Chunk **link = &chunks; *link != NULL; link = &(*link)->next) {
        Chunk *chunk = *link;
        if (chunk->size > size + sizeof(Chunk)) {
            size_t spare = chunk->size - size - sizeof(Chunk);
            chunk->size = size;
            *following(chunk) = (Chunk){.size = spare, .next = chunk->next};
            *link = following(chunk);
            return chunk;
        }
        if (chunk->size >= size) {
            *link = chunk->next;
            return chunk;
        }
    }
    return NULL;
}

int mm_init(void) {
    chunks = NULL;
    return 0;
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size = (size + MM_ALIGNMENT - 1) / MM_ALIGNMENT * MM_ALIGNMENT;
    Chunk *chunk = first_fit(size);
    if (chunk == NULL) {
        chunk = mem_sbrk(sizeof(Chunk) + size);
        if (chunk == (void *)-1) {
            return NULL;
        }
        chunk->size = size;
    }
    chunk->magic = MAGIC;
    return chunk + 1;
}

void mm_free(void *ptr) {
    if (ptr == NULL) {
        return;
    }
    Chunk *chunk = (Chunk *)ptr - 1;
    assert(chunk->magic == MAGIC);
    Chunk *before = NULL;
    for (chunk->next = chunks; chunk->next != NULL && chunk->next < chunk;
         chunk->next = before->next) {
        before = chunk->next;
    }
    *(before != NULL ? &before->next : &chunks) = chunk;
    merge_with_next(chunk);
    if (before != NULL) {
        merge_with_next(before);
    }
}

void *mm_realloc(void *ptr, size_t size) {
    size_t capacity = ptr != NULL ? ((Chunk *)ptr - 1)->size : 0;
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
