/* Learns an allocator's overhead, its order of blocks, and the sizes on each of its lists. */
#include "judge/heap/profile.h"

#include <stdlib.h>

#include "common/base/memory.h"

/* A block that is larger than this, for a small request, shows only that it was not split. */
#define MOST_OVERHEAD 128

Profile profile_start(const Format *format, const Config *config, size_t list_count) {
    /* Merging blocks for an allocator would break lists that the judge cannot see. */
    bool has_lists = format->kind == FORMAT_BLOCKINFO;
    return (Profile){.format = format,
                     .list_count = list_count,
                     .alignment = config->alignment,
                     .coalescing = has_lists ? config->coalescing : COALESCING_DEFERRED,
                     .least_overhead = SIZE_MAX,
                     .least_block = SIZE_MAX,
                     .sortings = SORTED_BY_ADDRESS | SORTED_BY_SIZE,
                     .lists = allocate(list_count, sizeof(SizeRange))};
}

void profile_free(Profile *profile) {
    free(profile->lists);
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
static void learn_from_free_block(Profile *profile, const Block *block) {
    SizeRange *range = &profile->lists[block->list - 1];
    size_t size = block->size;
    range->least = range->least == 0 ? size : smaller(range->least, size);
    range->most = larger(range->most, size);
    profile->tag_bits |= block->footer & TAG_BITS;
}

void profile_learn(Profile *profile, const Call *call, const Blocks *after, unsigned kept) {
    /* An order that held before the call and not after it is one that the allocator does not keep.
     */
    unsigned broken = kept & ~sortings_kept(after, &call->after);
    profile->sortings &= ~broken;
    for (size_t i = 0; i + 1 < after->count; i++) {
        const Block *block = &after->items[i];
        /* The judge may have made the older blocks, so only new ones show the allocator's ways. */
        size_t old_header = heap_read_tag(&call->before->heap, block->offset);
        bool is_new = block->size != (old_header & ~TAG_BITS);
        bool has_changed = is_new || (old_header & USED_BIT) != 0;
        if (block->list > 0 && has_changed) {
            learn_from_free_block(profile, block);
        }
        bool is_given =
            call->result == call->after.base + block->offset + heap_tag_size(&call->after);
        if (!is_given || call->request.kind != REQUEST_MALLOC) {
            continue;
        }
        /* This shows how little room the allocator needs beside a payload. */
        profile->least_overhead =
            smaller(profile->least_overhead, block->size - call->request.size);
        profile->least_block = smaller(profile->least_block, block->size);
        if (is_new) {
            size_t last_word =
                heap_read_tag(&call->after, block_footer_offset(block, &call->after));
            profile->tags_used_blocks = (last_word & ~TAG_BITS) == block->size;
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

size_t profile_list_for(const Profile *profile, size_t block_size) {
    size_t best = 0;
    for (size_t list = 1; list < profile->list_count; list++) {
        if (distance_from(profile->lists[list], block_size) <
            distance_from(profile->lists[best], block_size)) {
            best = list;
        }
    }
    return best;
}

bool profile_allows_lists(const Profile *profile, const Blocks *blocks, const Heap *heap) {
    for (size_t i = 0; profile->list_count > 1 && i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        bool is_listed = block->list > 0;
        if (is_listed && distance_from(profile->lists[block->list - 1], block->size) > 0) {
            return false;
        }
    }
    return (profile->sortings & ~sortings_kept(blocks, heap)) == 0;
}

size_t profile_overhead(const Profile *profile) {
    if (profile->least_overhead <= MOST_OVERHEAD) {
        return profile->least_overhead;
    }
    return profile->format->kind != FORMAT_UNKNOWN ? format_overhead(profile->format) : WORD;
}

size_t profile_smallest_block(const Profile *profile) {
    return profile->least_block <= MOST_OVERHEAD ? profile->least_block : SMALLEST_BLOCK;
}

size_t profile_block_for(const Profile *profile, size_t payload_size) {
    size_t size = round_up(payload_size + profile_overhead(profile), profile->alignment);
    return larger(size, profile_smallest_block(profile));
}
