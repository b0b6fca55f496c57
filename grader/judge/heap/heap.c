/* Reads, compares and copies the bytes of a heap, within its bounds. */
#include "judge/heap/heap.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/text.h"

bool heap_set_size(Heap *heap, size_t size) {
    bool fits = size <= heap->capacity;
    if (fits) {
        heap->size = size - smaller(size, heap->format->quirks.spare_tail);
    }
    return fits;
}

static bool has_range(const Heap *heap, size_t offset, size_t size) {
    return offset <= heap->size && size <= heap->size - offset;
}

size_t heap_read_unaligned(const Heap *heap, size_t offset) {
    size_t word = 0;
    if (offset < heap->size) {
        memcpy(&word, heap->unchecked_bytes + offset, smaller(WORD, heap->size - offset));
    }
    return word;
}

size_t heap_read_tag(const Heap *heap, size_t offset) {
    size_t tag = heap_read(heap, offset);
    if (heap_tag_size(heap) < WORD) {
        bool is_tag = offset % sizeof(uint32_t) == 0 && has_range(heap, offset, sizeof(uint32_t));
        tag = (uint32_t)(is_tag ? heap_read_unaligned(heap, offset) : JUNK_WORD);
    }
    if (heap->format->quirks.has_bare_tags && tag < WORD &&
        offset + heap_tag_size(heap) == heap->size) {
        tag |= USED_BIT;
    }
    return is_junk_tag(tag) ? tag : format_plain_tag(heap->format, tag);
}

bool heap_ranges_match(const Heap *one, size_t offset, const Heap *other, size_t other_offset,
                       size_t size) {
    if (!has_range(one, offset, size) || !has_range(other, other_offset, size)) {
        return false;
    }
    return size == 0 ||
           memcmp(one->unchecked_bytes + offset, other->unchecked_bytes + other_offset, size) == 0;
}

void heap_copy(const Heap *to, const Heap *from) {
    size_t size = smaller(to->size, from->size);
    if (size > 0) {
        memcpy(to->unchecked_bytes, from->unchecked_bytes, size);
    }
}

void heap_duplicate(Heap *copy, const Heap *heap) {
    unsigned char *bytes = copy->unchecked_bytes;
    if (copy->capacity != heap->size || bytes == NULL) {
        free(bytes);
        bytes = allocate(heap->size, 1);
    }
    *copy = heap_over(heap, bytes, heap->size);
    heap_copy(copy, heap);
}

void heap_free_duplicate(Heap *copy) {
    free(copy->unchecked_bytes);
    *copy = (Heap){0};
}

void heap_fill(const Heap *heap, size_t offset, size_t size, Pattern pattern) {
    if (size > 0 && has_range(heap, offset, size)) {
        pattern_fill(heap->unchecked_bytes + offset, size, pattern);
    }
}

size_t heap_mismatch(const Heap *heap, size_t offset, size_t size, Pattern pattern) {
    if (size == 0 || !has_range(heap, offset, size)) {
        return 0;
    }
    return pattern_mismatch(heap->unchecked_bytes + offset, size, pattern);
}

size_t heap_junk_ends(const Heap *heap, size_t end) {
    size_t start = heap->size + heap->format->quirks.spare_tail;
    if (start >= smaller(end, heap->capacity)) {
        return end;
    }
    size_t length = smaller(end, heap->capacity) - start;
    const unsigned char *past = heap->unchecked_bytes + start;
    bool is_all_junk = past[0] == JUNK_BYTE && memcmp(past, past + 1, length - 1) == 0;
    for (size_t at = 0; !is_all_junk && at < length; at++) {
        if (past[at] != JUNK_BYTE) {
            return start + at;
        }
    }
    return end;
}

bool heap_is_near(const Heap *heap, uintptr_t address) {
    size_t below = smaller(GIB, heap->base / 2); /* NULL is never near. */
    size_t above = smaller(8 * GIB, heap->base); /* Nor is most of a 32-bit program's memory. */
    return address - (heap->base - below) < heap->size + above;
}

const char *heap_name(const Heap *heap, uintptr_t address) {
    if (address == 0) {
        return "NULL";
    }
    if (!heap_is_near(heap, address)) {
        return format("0x%zx", address);
    }
    if (address < heap->base) {
        return format("heap-0x%zx", heap->base - address);
    }
    return format("heap+0x%zx", address - heap->base);
}
