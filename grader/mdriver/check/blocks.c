#include "mdriver/check/blocks.h"

#include <assert.h>
#include <stdlib.h>

#include "base/memory.h"
#include "protocol/protocol.h"

static Block *add_entry(Walk *walk, const Heap *heap, size_t offset) {
    if (walk->count == walk->capacity) {
        walk->blocks = reserve(walk->blocks, &walk->capacity, walk->count + 1, sizeof(Block));
    }
    walk->index[offset / SMALLEST_BLOCK] = (uint32_t)walk->count;
    Block *block = &walk->blocks[walk->count++];
    *block = (Block){.offset = offset, .header = heap_read(heap, offset)};
    return block;
}

static bool is_end_marker(size_t header) {
    return (header & ~PRECEDING_USED_BIT) == USED_BIT;
}

static bool fail_end_marker(const Walk *walk, const Heap *heap, Failure *failure) {
    size_t offset = heap->size - WORD;
    size_t word = heap_read(heap, offset);
    fail(failure, FAULT_END_MARKER,
         "The heap's last word, at heap+0x%zx, should be the end marker (size 0, TAG_USED), but "
         "it holds 0x%zx%s.",
         offset, word, word == JUNK_WORD ? ", the junk of fresh memory" : "");
    failure_suspect(failure, offset);
    return failure_at(failure, walk->blocks[walk->count - 1].offset);
}

static bool fail_size(const Walk *walk, const Heap *heap, Failure *failure) {
    const Block *block = &walk->blocks[walk->count - 1];
    size_t size = block_size(block);
    size_t room = heap->size - WORD - block->offset;
    if (!is_end_marker(heap_read(heap, heap->size - WORD)) &&
        (is_end_marker(block->header) || size == room + WORD)) {
        return fail_end_marker(walk, heap, failure);
    }
    if (block->header == JUNK_WORD) {
        fail(failure, FAULT_SIZE_TOO_LARGE,
             "A block should start at heap+0x%zx, but its header holds the junk of fresh memory.",
             block->offset);
    } else if (size < SMALLEST_BLOCK) {
        fail(failure, FAULT_SIZE_TOO_SMALL,
             "The block at heap+0x%zx has size %zu, but no block may be smaller than %zu.",
             block->offset, size, SMALLEST_BLOCK);
    } else if (size > room) {
        fail(failure, FAULT_SIZE_TOO_LARGE,
             "The block at heap+0x%zx has size %zu (its header is 0x%zx), but only %zu bytes are "
             "left before the end marker.",
             block->offset, size, block->header, room);
    } else {
        fail(failure, FAULT_SIZE_UNALIGNED,
             "The block at heap+0x%zx has size %zu, which is not a multiple of %zu.", block->offset,
             size, heap->alignment);
    }
    failure_suspect(failure, block->offset);
    if (walk->count > 1) {
        failure_suspect(failure, block[-1].offset);
    }
    return failure_at(failure, block->offset);
}

static void reserve_index(Walk *walk, size_t heap_size) {
    size_t needed = heap_size / SMALLEST_BLOCK + 1;
    if (needed > walk->index_capacity) {
        free(walk->index);
        walk->index_capacity = 2 * needed;
        walk->index = allocate(walk->index_capacity, sizeof *walk->index);
    }
}

size_t first_block_offset(size_t list_count, size_t alignment) {
    return round_up((list_count + 1) * WORD, alignment) - WORD;
}

bool walk_heap(Walk *walk, const Heap *heap, Failure *failure) {
    assert(walk->list_count > 0);
    walk->count = 0;
    if (heap->size == 0) {
        return true; /* An allocator may put off its set-up until the first request. */
    }
    size_t offset = first_block_offset(walk->list_count, heap->alignment);
    if (heap->size < offset + WORD || heap->size % WORD != 0) {
        return fail(failure, FAULT_END_MARKER,
                    "The heap has %zu bytes, so it has no place for the end marker. It needs a "
                    "whole number of words: %zu for list heads, then the blocks, then the marker.",
                    heap->size, walk->list_count);
    }
    reserve_index(walk, heap->size);
    size_t end = heap->size - WORD;
    while (offset < end) {
        Block *block = add_entry(walk, heap, offset);
        size_t size = block_size(block);
        if (size < SMALLEST_BLOCK || size > end - offset || (size & (heap->alignment - 1)) != 0) {
            return fail_size(walk, heap, failure);
        }
        if (!block_is_used(block)) {
            block->next = heap_read(heap, offset + NEXT_FIELD);
            block->prev = heap_read(heap, offset + PREV_FIELD);
            block->footer = heap_read(heap, block_footer_offset(block));
        }
        offset += size;
    }
    if (!is_end_marker(add_entry(walk, heap, end)->header)) {
        return fail_end_marker(walk, heap, failure);
    }
    return true;
}

Block *walk_find(const Walk *walk, size_t offset) {
    if (walk->count == 0 || offset >= walk->blocks[walk->count - 1].offset) {
        return NULL;
    }
    uint32_t at = walk->index[offset / SMALLEST_BLOCK];
    return at < walk->count && walk->blocks[at].offset == offset ? &walk->blocks[at] : NULL;
}

size_t walk_nearest(const Walk *walk, size_t offset) {
    size_t at = 0;
    while (at + 1 < walk->count && walk->blocks[at + 1].offset <= offset) {
        at++;
    }
    return at;
}

void walk_free(Walk *walk) {
    free(walk->blocks);
    free(walk->index);
}
