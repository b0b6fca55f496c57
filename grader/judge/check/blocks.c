#include "judge/check/blocks.h"

#include <assert.h>
#include <stdlib.h>

#include "common/base/memory.h"
#include "worker/protocol/protocol.h"

static Block *add_entry(Walk *walk, const Heap *heap, size_t offset) {
    if (walk->count == walk->capacity) {
        walk->blocks = reserve(walk->blocks, &walk->capacity, walk->count + 1, sizeof(Block));
    }
    walk->index[offset >> walk->index_shift] = (uint32_t)walk->count;
    Block *block = &walk->blocks[walk->count++];
    *block = (Block){.offset = offset, .header = heap_read_tag(heap, offset)};
    return block;
}

static bool is_end_marker(size_t header) {
    return (header & ~PRECEDING_USED_BIT) == USED_BIT;
}

static bool fail_end_marker(const Walk *walk, const Heap *heap, Failure *failure) {
    size_t offset = heap->size - heap_tag_size(heap);
    size_t word = heap_read_tag(heap, offset);
    fail(failure, FAULT_END_MARKER,
         "The heap's last word, at heap+0x%zx, should be the end marker (size 0, %s), but "
         "it holds 0x%zx%s.",
         offset, heap->format->kind == FORMAT_BLOCKINFO ? "TAG_USED" : "used", word,
         is_junk_tag(word) ? ", the junk of fresh memory" : "");
    failure_suspect(failure, offset);
    return failure_at(failure, walk->blocks[walk->count - 1].offset);
}

static bool fail_size(const Walk *walk, const Heap *heap, Failure *failure) {
    const Block *block = &walk->blocks[walk->count - 1];
    size_t size = block_size(block);
    size_t end = heap->size - heap_tag_size(heap);
    size_t room = end - block->offset;
    if (!is_end_marker(heap_read_tag(heap, end)) &&
        (is_end_marker(block->header) || size == room + heap_tag_size(heap))) {
        return fail_end_marker(walk, heap, failure);
    }
    if (is_junk_tag(block->header)) {
        fail(failure, FAULT_SIZE_TOO_LARGE,
             "A block should start at heap+0x%zx, but its header holds the junk of fresh memory.",
             block->offset);
    } else if (size < heap->format->smallest_block) {
        fail(failure, FAULT_SIZE_TOO_SMALL,
             "The block at heap+0x%zx has size %zu, but no block may be smaller than %zu.",
             block->offset, size, heap->format->smallest_block);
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

static void reserve_index(Walk *walk, const Heap *heap) {
    walk->index_shift = (unsigned)__builtin_ctzl(heap->format->smallest_block);
    size_t needed = (heap->size >> walk->index_shift) + 1;
    if (needed > walk->index_capacity) {
        free(walk->index);
        walk->index_capacity = 2 * needed;
        walk->index = allocate(walk->index_capacity, sizeof *walk->index);
    }
}

static bool fail_no_marker(const Walk *walk, const Heap *heap, Failure *failure) {
    if (heap->format->kind != FORMAT_BLOCKINFO) {
        return fail(failure, FAULT_END_MARKER,
                    "The heap has %zu bytes, so it has no place for the header that ends it.",
                    heap->size);
    }
    return fail(failure, FAULT_END_MARKER,
                "The heap has %zu bytes, so it has no place for the end marker. It needs a "
                "whole number of words: %zu for list heads, then the blocks, then the marker.",
                heap->size, walk->list_count);
}

static void read_fields(Block *block, const Heap *heap) {
    bool is_free = !block_is_used(block);
    if (is_free && heap->format->kind == FORMAT_BLOCKINFO) {
        block->next = heap_read(heap, block->offset + NEXT_FIELD);
        block->prev = heap_read(heap, block->offset + PREV_FIELD);
    }
    if (is_free || heap->format->tags.used_have_footers) {
        block->footer = heap_read_tag(heap, block_footer_offset(block, heap));
    }
}

bool walk_heap(Walk *walk, const Heap *heap, Failure *failure) {
    const Format *format = heap->format;
    assert(format->kind != FORMAT_UNKNOWN);
    walk->count = 0;
    if (heap->size == 0) {
        return true; /* An allocator may put off its set-up until the first request. */
    }
    size_t offset = format->first_block;
    if (heap->size < offset + format->tags.size || heap->size % WORD != 0) {
        return fail_no_marker(walk, heap, failure);
    }
    reserve_index(walk, heap);
    size_t end = heap->size - format->tags.size;
    while (offset < end) {
        Block *block = add_entry(walk, heap, offset);
        size_t size = block_size(block);
        if (size < format->smallest_block || size > end - offset ||
            (size & (heap->alignment - 1)) != 0) {
            return fail_size(walk, heap, failure);
        }
        read_fields(block, heap);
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
    uint32_t at = walk->index[offset >> walk->index_shift];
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
