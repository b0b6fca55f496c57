/* Works out where every block lies, from the used ones. */
#include "judge/mark/nearest.h"

#include "common/base/memory.h"

typedef struct {
    Outline *outline;
    const Call *call;
    const Span *argument;
    bool keeps_borders;
    size_t filled; /* the outline reaches up to here */
} Fitting;

/* Whether a block or the end marker started there before the call. */
static bool was_border(const SoundHeap *before, size_t offset) {
    bool was_marker = offset + heap_tag_size(&before->heap) == before->heap.size;
    return was_marker || span_starting(&before->outline, offset) != NULL;
}

/* Whether a free block of `size` can be cut from `room`, and leave enough for another. */
static bool can_be_cut(const Fitting *fitting, size_t size, size_t room) {
    size_t smallest = fitting->call->after.format->smallest_block;
    return size >= smallest && size <= room - smallest;
}

/* The size of the next free block, in a gap that has `room` left. */
static size_t next_free_size(const Fitting *fitting, size_t room) {
    const Outline *before = &fitting->call->before->outline;
    size_t offset = fitting->filled;
    size_t claimed = heap_read_tag(&fitting->call->after, offset) & ~TAG_BITS;
    if (!fitting->keeps_borders || claimed == room) {
        return room;
    }
    if (can_be_cut(fitting, claimed, room) && was_border(fitting->call->before, offset + claimed)) {
        return claimed;
    }
    const Span *old = span_holding(before, offset);
    if (old != NULL && can_be_cut(fitting, span_end(old) - offset, room)) {
        return span_end(old) - offset;
    }
    return room;
}

/* The step of the call that should have made this free block. It is 0 if the block is old. */
static Step step_that_makes(const Fitting *fitting, const Span *free_block) {
    const Span *argument = fitting->argument;
    const Span *old = span_starting(&fitting->call->before->outline, free_block->offset);
    if (old != NULL && old->size == free_block->size) {
        return old == argument ? STEP_MARK_FREE : 0;
    }
    if (argument == NULL) {
        return STEP_SPLIT;
    }
    bool overlaps =
        free_block->offset < span_end(argument) && argument->offset < span_end(free_block);
    bool reaches_out =
        free_block->offset < argument->offset || span_end(free_block) > span_end(argument);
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
        Span span = {fitting->filled, next_free_size(fitting, room), .is_used = false};
        span.made_by = step_that_makes(fitting, &span);
        outline_add(fitting->outline, span);
        fitting->filled += span.size;
    }
    return true;
}

static bool add_used_block(Fitting *fitting, const Span *span) {
    if (!fill_gap(fitting, span->offset)) {
        return false;
    }
    outline_add(fitting->outline, *span);
    fitting->filled = span_end(span);
    return true;
}

bool outline_fit(Outline *outline, const Call *call, Span given, size_t heap_size,
                 const Lessons *lessons, bool keeps_borders) {
    const Outline *before = &call->before->outline;
    Fitting fitting = {outline, call, call_argument(call), keeps_borders,
                       lessons->format->first_block};
    outline->count = 0;
    outline->heap_size = heap_size;
    bool given_is_next = given.size > 0;
    bool fits = heap_size >= lessons->format->tags.size;
    for (size_t i = 0; fits && i < before->count; i++) {
        const Span *span = &before->spans[i];
        if (given_is_next && given.offset <= span->offset) {
            fits = add_used_block(&fitting, &given);
            given_is_next = false;
        }
        if (span->is_used && span != fitting.argument) {
            fits &= add_used_block(&fitting, span);
        }
    }
    if (given_is_next) {
        fits &= add_used_block(&fitting, &given);
    }
    return fits && fill_gap(&fitting, heap_size - lessons->format->tags.size);
}
