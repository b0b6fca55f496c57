/* Learns an allocator's overhead, its order of blocks, and the sizes on each of its lists. */
#include "judge/heap/lessons.h"

#include <stdlib.h>

#include "common/base/memory.h"

/* A block that is larger than this, for a small request, shows only that it was not split. */
#define MOST_OVERHEAD 128

Lessons lessons_start(const Format *format, const Config *config, size_t list_count) {
    /* Merging blocks for an allocator would break lists that the judge cannot see. */
    bool has_lists = format->kind == FORMAT_BLOCKINFO;
    return (Lessons){.format = format,
                     .list_count = list_count,
                     .alignment = config->alignment,
                     .coalescing = has_lists ? config->coalescing : COALESCING_DEFERRED,
                     .least_overhead = SIZE_MAX,
                     .least_block = SIZE_MAX,
                     .sortings = SORTED_BY_ADDRESS | SORTED_BY_SIZE,
                     .lists = allocate(list_count, sizeof(SizeRange))};
}

void lessons_free(Lessons *lessons) {
    free(lessons->lists);
}

unsigned sortings_kept(const Blocks *blocks, const Heap *heap) {
    unsigned kept = SORTED_BY_ADDRESS | SORTED_BY_SIZE;
    for (size_t i = 0; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        const Block *next = block_lookup(blocks, block->next - heap->base);
        if (next == NULL) {
            continue;
        }
        if (next->offset < block->offset) {
            kept &= ~(unsigned)SORTED_BY_ADDRESS;
        }
        if (next->size < block->size) {
            kept &= ~(unsigned)SORTED_BY_SIZE;
        }
    }
    return kept;
}

/* Notes which sizes its list holds, and which tags the allocator copies into a boundary tag. */
static void learn_from_free_block(Lessons *lessons, const Block *block) {
    SizeRange *range = &lessons->lists[block->list - 1];
    size_t size = block->size;
    range->least = range->least == 0 ? size : smaller(range->least, size);
    range->most = larger(range->most, size);
    lessons->tag_bits |= block->footer & TAG_BITS;
}

/* Notes how little room the allocator needs beside a payload. */
static void learn_from_given_block(Lessons *lessons, const Call *call, const Block *block) {
    size_t size = block->size;
    lessons->least_overhead = smaller(lessons->least_overhead, size - call->request.size);
    lessons->least_block = smaller(lessons->least_block, size);
}

void lessons_learn(Lessons *lessons, const Call *call, const Blocks *after, unsigned kept) {
    /* An order that held before the call and not after it is one that the allocator does not keep.
     */
    unsigned broken = kept & ~sortings_kept(after, &call->after);
    lessons->sortings &= ~broken;
    for (size_t i = 0; i + 1 < after->count; i++) {
        const Block *block = &after->items[i];
        /* The judge may have made the older blocks, so only new ones show the allocator's ways. */
        size_t old_header = heap_read_tag(&call->before->heap, block->offset);
        bool is_new = block->size != (old_header & ~TAG_BITS);
        bool has_changed = is_new || (old_header & USED_BIT) != 0;
        if (block->list > 0 && has_changed) {
            learn_from_free_block(lessons, block);
        }
        bool is_given =
            call->result == call->after.base + block->offset + heap_tag_size(&call->after);
        if (!is_given || call->request.kind != REQUEST_MALLOC) {
            continue;
        }
        learn_from_given_block(lessons, call, block);
        if (is_new) {
            size_t last_word =
                heap_read_tag(&call->after, block_footer_offset(block, &call->after));
            lessons->tags_used_blocks = (last_word & ~TAG_BITS) == block->size;
        }
    }
}

/* How far `size` lies outside the sizes that this list has been seen to hold. */
static size_t distance_from(SizeRange range, size_t size) {
    if (range.most == 0) {
        return SIZE_MAX;
    }
    if (size < range.least) {
        return range.least - size;
    }
    return size - smaller(size, range.most);
}

size_t lessons_list_for(const Lessons *lessons, size_t block_size) {
    size_t best = 0;
    for (size_t list = 1; list < lessons->list_count; list++) {
        if (distance_from(lessons->lists[list], block_size) <
            distance_from(lessons->lists[best], block_size)) {
            best = list;
        }
    }
    return best;
}

bool lessons_vouch_for(const Lessons *lessons, const Blocks *blocks, const Heap *heap) {
    for (size_t i = 0; lessons->list_count > 1 && i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        bool is_listed = block->list > 0;
        if (is_listed && distance_from(lessons->lists[block->list - 1], block->size) > 0) {
            return false;
        }
    }
    return (lessons->sortings & ~sortings_kept(blocks, heap)) == 0;
}

size_t lessons_overhead(const Lessons *lessons) {
    if (lessons->least_overhead <= MOST_OVERHEAD) {
        return lessons->least_overhead;
    }
    return lessons->format->kind != FORMAT_UNKNOWN ? format_overhead(lessons->format) : WORD;
}

size_t lessons_smallest_block(const Lessons *lessons) {
    return lessons->least_block <= MOST_OVERHEAD ? lessons->least_block : SMALLEST_BLOCK;
}

size_t lessons_block_for(const Lessons *lessons, size_t payload_size) {
    size_t size = round_up(payload_size + lessons_overhead(lessons), lessons->alignment);
    return larger(size, lessons_smallest_block(lessons));
}
