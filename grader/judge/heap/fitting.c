/* Works out where every block lies, from the used ones. */
#include "judge/heap/fitting.h"

typedef struct {
    Blocks *blocks;
    const Call *call;
    const Block *argument;
    bool keeps_borders;
    size_t filled; /* the blocks reach up to here */
} Fitting;

/* Whether a block or the end marker started there before the call. */
static bool was_border(const SoundHeap *before, size_t offset) {
    bool was_marker = offset + heap_tag_size(&before->heap) == before->heap.size;
    return was_marker || block_starting(&before->blocks, offset) != NULL;
}

/* Whether a free block of `size` can be cut from `room`, and leave enough for another. */
static bool can_be_cut(const Fitting *fitting, size_t size, size_t room) {
    size_t smallest = fitting->call->after.format->smallest_block;
    return size >= smallest && size <= room - smallest;
}

/* The size of the next free block, in a gap that has `room` left. */
static size_t next_free_size(const Fitting *fitting, size_t room) {
    const Blocks *before = &fitting->call->before->blocks;
    size_t offset = fitting->filled;
    size_t claimed = heap_read_tag(&fitting->call->after, offset) & ~TAG_BITS;
    if (!fitting->keeps_borders || claimed == room) {
        return room;
    }
    if (can_be_cut(fitting, claimed, room) && was_border(fitting->call->before, offset + claimed)) {
        return claimed;
    }
    const Block *old = block_holding(before, offset);
    if (old != NULL && can_be_cut(fitting, block_end(old) - offset, room)) {
        return block_end(old) - offset;
    }
    return room;
}

/* The step of the call that should have made this free block. It is 0 if the block is old. */
static Step step_that_makes(const Fitting *fitting, const Block *free_block) {
    const Block *argument = fitting->argument;
    const Block *old = block_starting(&fitting->call->before->blocks, free_block->offset);
    if (old != NULL && old->size == free_block->size) {
        return old == argument ? STEP_MARK_FREE : 0;
    }
    if (argument == NULL) {
        return STEP_SPLIT;
    }
    bool overlaps =
        free_block->offset < block_end(argument) && argument->offset < block_end(free_block);
    bool reaches_out =
        free_block->offset < argument->offset || block_end(free_block) > block_end(argument);
    return overlaps && reaches_out ? STEP_MERGE : STEP_SPLIT;
}

/* Adds free blocks up to `end`. Returns false if the gap cannot hold one. */
static bool fill_gap(Fitting *fitting, size_t end) {
    if (end < fitting->filled) {
        return false;
    }
    while (fitting->filled < end) {
        size_t room = end - fitting->filled;
        if (room < fitting->call->after.format->smallest_block ||
            room % fitting->call->after.alignment != 0) {
            return false;
        }
        Block block = {fitting->filled, next_free_size(fitting, room), .is_used = false};
        block.made_by = step_that_makes(fitting, &block);
        blocks_add(fitting->blocks, block);
        fitting->filled += block.size;
    }
    return true;
}

static bool add_used_block(Fitting *fitting, const Block *block) {
    if (!fill_gap(fitting, block->offset)) {
        return false;
    }
    blocks_add(fitting->blocks, *block);
    fitting->filled = block_end(block);
    return true;
}

bool blocks_fit(Blocks *blocks, const Call *call, Block given, size_t heap_size,
                const Profile *profile, bool keeps_borders) {
    const Blocks *before = &call->before->blocks;
    Fitting fitting = {blocks, call, call_argument(call), keeps_borders,
                       profile->format->first_block};
    blocks->count = 0;
    blocks->heap_size = heap_size;
    bool given_is_next = given.size > 0;
    bool fits = heap_size >= profile->format->tags.size;
    for (size_t i = 0; fits && i < before->count; i++) {
        const Block *block = &before->items[i];
        if (given_is_next && given.offset <= block->offset) {
            fits = add_used_block(&fitting, &given);
            given_is_next = false;
        }
        if (block->is_used && block != fitting.argument) {
            fits &= add_used_block(&fitting, block);
        }
    }
    if (given_is_next) {
        fits &= add_used_block(&fitting, &given);
    }
    return fits && fill_gap(&fitting, heap_size - profile->format->tags.size);
}
