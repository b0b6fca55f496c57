/* The heap as the judge sees it: by offset, through its own mapping or in a copy.
 *
 * An offset may come from a word that the allocator wrote. So only these functions touch the bytes,
 * and each checks its bounds. make lint enforces that. */
#pragma once

#include "judge/heap/format.h"
#include "worker/protocol/pattern.h"
#include "worker/protocol/protocol.h"

typedef struct {
    unsigned char *unchecked_bytes;
    size_t capacity; /* how many of those there are */
    uintptr_t base;  /* the address at which the allocator sees it */
    size_t size;     /* up to the break. It is never above the capacity */
    size_t alignment;
    const Format *format;
} Heap;

/* The same heap, with its bytes somewhere else. */
static inline Heap heap_over(const Heap *heap, unsigned char *bytes, size_t size) {
    return (Heap){bytes, size, heap->base, size, heap->alignment, heap->format};
}

/* Returns false, and changes nothing, if there are not that many bytes. */
bool heap_set_size(Heap *heap, size_t size);

static inline bool heap_has_word(const Heap *heap, size_t offset) {
    return offset % WORD == 0 && offset / WORD < heap->size / WORD;
}

/* Outside the heap it gives the junk of fresh memory. */
static inline size_t heap_read(const Heap *heap, size_t offset) {
    if (!heap_has_word(heap, offset)) {
        return JUNK_WORD;
    }
    return *(const volatile size_t *)(heap->unchecked_bytes + offset);
}

/* Outside the heap it does nothing. */
static inline void heap_write(const Heap *heap, size_t offset, size_t word) {
    if (heap_has_word(heap, offset)) {
        *(volatile size_t *)(heap->unchecked_bytes + offset) = word;
    }
}

/* Eight bytes at any offset. Those outside the heap count as 0. */
size_t heap_read_unaligned(const Heap *heap, size_t offset);

/* The first `size` of those. */
static inline size_t heap_read_bytes(const Heap *heap, size_t offset, size_t size) {
    return heap_read_unaligned(heap, offset) & SIZE_MAX >> 8 * (WORD - size);
}

static inline size_t heap_tag_size(const Heap *heap) {
    return heap->format->tags.size;
}

static inline bool is_junk_tag(size_t tag) {
    return tag == JUNK_WORD || tag == (uint32_t)JUNK_WORD;
}

/* A header or a footer, without the bits that the format ignores. Outside the heap, junk. */
size_t heap_read_tag(const Heap *heap, size_t offset);

/* False if either range leaves its heap. */
bool heap_ranges_match(const Heap *one, size_t offset, const Heap *other, size_t other_offset,
                       size_t size);

/* Copies as many bytes as both heaps have. */
void heap_copy(const Heap *to, const Heap *from);

/* Makes `copy` hold the same as `heap`, in memory of its own. It may be zeroed at first. */
void heap_duplicate(Heap *copy, const Heap *heap);
void heap_free_duplicate(Heap *copy);

/* As pattern_fill and pattern_mismatch. A range that leaves the heap is not filled, and differs. */
void heap_fill(const Heap *heap, size_t offset, size_t size, Pattern pattern);
size_t heap_mismatch(const Heap *heap, size_t offset, size_t size, Pattern pattern);

/* The first byte between the break and `end` that is not junk, or `end`. A copy has none. */
size_t heap_junk_ends(const Heap *heap, size_t end);

/* "NULL", "heap+0x48", "heap-0x8", or the bare number if it is nowhere near. */
const char *heap_name(const Heap *heap, uintptr_t address);

bool heap_is_near(const Heap *heap, uintptr_t address);
