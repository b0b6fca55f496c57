/* The heap as the judge sees it: by offset, through its own mapping. */
#ifndef CHECK_HEAP_H
#define CHECK_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "protocol/protocol.h"

#define WORD ((size_t)8)

typedef struct {
    unsigned char *bytes;
    uintptr_t base; /* the address at which the allocator sees it */
    size_t size;
    size_t alignment;
} Heap;

/* `offset` must be a multiple of WORD, with a whole word inside the heap. */
static inline size_t heap_word(const Heap *heap, size_t offset) {
    return *(const volatile size_t *)(heap->bytes + offset);
}

static inline bool heap_has_word(const Heap *heap, size_t offset) {
    return offset % WORD == 0 && offset / WORD < heap->size / WORD;
}

/* For any offset. Outside the heap it gives the junk of fresh memory. */
static inline size_t heap_read(const Heap *heap, size_t offset) {
    return heap_has_word(heap, offset) ? heap_word(heap, offset) : JUNK_WORD;
}

/* For any offset. Outside the heap it does nothing. */
static inline void heap_write(const Heap *heap, size_t offset, size_t word) {
    if (heap_has_word(heap, offset)) {
        *(volatile size_t *)(heap->bytes + offset) = word;
    }
}

typedef struct {
    char text[40];
} AddressName;

/* "NULL", "heap+0x48", "heap-0x8", or the bare number if it is nowhere near. */
AddressName heap_name(const Heap *heap, uintptr_t address);

bool heap_is_near(const Heap *heap, uintptr_t address);

#endif
