/* Reads a heap into a list of blocks, and looks blocks up in such a list. */
#include "judge/heap/blocks.h"

#include <assert.h>
#include <stdlib.h>

#include "common/base/memory.h"

static Block *append(Blocks *blocks) {
    if (blocks->count == blocks->capacity) {
        blocks->items = reserve(blocks->items, &blocks->capacity, blocks->count + 1, sizeof(Block));
    }
    return &blocks->items[blocks->count++];
}

static inline Block *add_entry(Blocks *blocks, const Heap *heap, size_t offset) {
    size_t header = heap_read_tag(heap, offset);
    blocks->index[offset >> blocks->index_shift] = (uint32_t)blocks->count;
    Block *block = append(blocks);
    *block = (Block){offset, header & ~TAG_BITS, .is_used = (header & USED_BIT) != 0,
                     .says_preceding_used = (header & PRECEDING_USED_BIT) != 0};
    return block;
}

static bool is_end_marker(size_t header) {
    return (header & ~PRECEDING_USED_BIT) == USED_BIT;
}

static bool fail_end_marker(const Blocks *blocks, const Heap *heap, Failure *failure) {
    size_t offset = heap->size - heap_tag_size(heap);
    size_t word = heap_read_tag(heap, offset);
    fail(failure, FAULT_END_MARKER,
         "The heap's last word, at heap+0x%zx, should be the end marker (size 0, %s), but "
         "it holds 0x%zx%s.",
         offset, heap->format->kind == FORMAT_BLOCKINFO ? "TAG_USED" : "used", word,
         is_junk_tag(word) ? ", the junk of fresh memory" : "");
    failure_suspect(failure, offset);
    return failure_at(failure, blocks->items[blocks->count - 1].offset);
}

static bool fail_size(const Blocks *blocks, const Heap *heap, Failure *failure) {
    const Block *block = &blocks->items[blocks->count - 1];
    size_t size = block->size;
    size_t end = heap->size - heap_tag_size(heap);
    size_t room = end - block->offset;
    if (!is_end_marker(heap_read_tag(heap, end)) &&
        (is_end_marker(block_header(block)) || size == room + heap_tag_size(heap))) {
        return fail_end_marker(blocks, heap, failure);
    }
    if (is_junk_tag(block_header(block))) {
        fail(failure, FAULT_SIZE_TOO_LARGE,
             "A block should start at heap+0x%zx, but its header holds the junk of fresh memory.",
             block->offset);
    } else if (size < heap->format->smallest_block) {
        fail(failure, FAULT_SIZE_TOO_SMALL,
             "The block at heap+0x%zx has size %zu, but no block may be smaller than %zu.",
             block->offset, size, heap->format->smallest_block);
    } else {
        fail(failure, FAULT_SIZE_TOO_LARGE,
             "The block at heap+0x%zx has size %zu (its header is 0x%zx), but only %zu bytes are "
             "left before the end marker.",
             block->offset, size, block_header(block), room);
    }
    failure_suspect(failure, block->offset);
    if (blocks->count > 1) {
        failure_suspect(failure, block[-1].offset);
    }
    return failure_at(failure, block->offset);
}

static void reserve_index(Blocks *blocks, const Heap *heap) {
    blocks->index_shift = (unsigned)__builtin_ctzl(heap->format->smallest_block);
    size_t needed = (heap->size >> blocks->index_shift) + 1;
    if (needed > blocks->index_capacity) {
        free(blocks->index);
        blocks->index_capacity = 2 * needed;
        blocks->index = allocate(blocks->index_capacity, sizeof *blocks->index);
    }
}

static bool fail_no_marker(const Blocks *blocks, const Heap *heap, Failure *failure) {
    if (heap->format->kind != FORMAT_BLOCKINFO) {
        return fail(failure, FAULT_END_MARKER,
                    "The heap has %zu bytes, so it has no place for the header that ends it.",
                    heap->size);
    }
    return fail(failure, FAULT_END_MARKER,
                "The heap has %zu bytes, so it has no place for the end marker. It needs a "
                "whole number of words: %zu for list heads, then the blocks, then the marker.",
                heap->size, blocks->list_count);
}

static void read_fields(Block *block, const Heap *heap) {
    bool is_free = !block->is_used;
    if (is_free && heap->format->kind == FORMAT_BLOCKINFO) {
        block->next = heap_read(heap, block->offset + NEXT_FIELD);
        block->prev = heap_read(heap, block->offset + PREV_FIELD);
    }
    if (is_free || heap->format->tags.used_have_footers) {
        block->footer = heap_read_tag(heap, block_footer_offset(block, heap));
    }
}

bool blocks_read(Blocks *blocks, const Heap *heap, Failure *failure) {
    const Format *format = heap->format;
    assert(format->kind != FORMAT_UNKNOWN);
    blocks->count = 0;
    blocks->heap_size = heap->size;
    if (heap->size == 0) {
        return true; /* An allocator may put off its set-up until the first request. */
    }
    size_t offset = format->first_block;
    if (heap->size < offset + format->tags.size || heap->size % WORD != 0) {
        return fail_no_marker(blocks, heap, failure);
    }
    reserve_index(blocks, heap);
    size_t end = heap->size - format->tags.size;
    while (offset < end) {
        Block *block = add_entry(blocks, heap, offset);
        size_t size = block->size;
        if (size < format->smallest_block || size > end - offset) {
            return fail_size(blocks, heap, failure);
        }
        read_fields(block, heap);
        offset += size;
    }
    if (!is_end_marker(block_header(add_entry(blocks, heap, end)))) {
        return fail_end_marker(blocks, heap, failure);
    }
    return true;
}

Block *block_lookup(const Blocks *blocks, size_t offset) {
    if (blocks->count == 0 || offset >= blocks->items[blocks->count - 1].offset) {
        return NULL;
    }
    uint32_t at = blocks->index[offset >> blocks->index_shift];
    return at < blocks->count && blocks->items[at].offset == offset ? &blocks->items[at] : NULL;
}

/* A binary search. */
const Block *block_at_or_before(const Blocks *blocks, size_t offset) {
    size_t low = 0;
    size_t high = blocks->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (blocks->items[middle].offset <= offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low > 0 ? &blocks->items[low - 1] : NULL;
}

const Block *block_holding(const Blocks *blocks, size_t offset) {
    const Block *block = block_at_or_before(blocks, offset);
    return block != NULL && offset < block_end(block) ? block : NULL;
}

const Block *block_starting(const Blocks *blocks, size_t offset) {
    const Block *block = block_at_or_before(blocks, offset);
    return block != NULL && block->offset == offset ? block : NULL;
}

const Block *block_of_slot(const Blocks *blocks, uint32_t slot) {
    for (size_t i = 0; slot != NULL_SLOT && i < blocks->count; i++) {
        if (blocks->items[i].slot == slot) {
            return &blocks->items[i];
        }
    }
    return NULL;
}

size_t free_size_at(const Blocks *blocks, size_t index) {
    if (index >= blocks->count || blocks->items[index].is_used) {
        return 0;
    }
    return blocks->items[index].size;
}

const Block *tightest_fit(const Blocks *blocks, size_t size) {
    const Block *best = NULL;
    for (size_t i = 0; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        bool fits = !block->is_used && block->size >= size;
        if (fits && (best == NULL || block->size < best->size)) {
            best = block;
        }
    }
    return best;
}

void blocks_add(Blocks *blocks, Block block) {
    *append(blocks) = block;
}

void blocks_copy(Blocks *copy, const Blocks *blocks, size_t count) {
    copy->count = 0;
    copy->heap_size = blocks->heap_size;
    for (size_t i = 0; i < count; i++) {
        blocks_add(copy, blocks->items[i]);
    }
}

void blocks_free(Blocks *blocks) {
    free(blocks->items);
    free(blocks->index);
}
