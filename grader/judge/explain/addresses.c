/* An address that is wrong is often wrong by a telling amount. */
#include "judge/explain/internal.h"

/* Whether a copy is longer than the block that it goes to. */
static Message diagnose_copy(const Inquiry *inquiry, const Access *copy) {
    size_t header = offset_of(inquiry, copy) - inquiry->tag_size;
    size_t room =
        (tag_at(inquiry, header, copy->time) & SIZE_BITS) - format_overhead(inquiry->heap.format);
    if (is_header(inquiry, header) && copy->size > room) {
        return CAUSE(COPIES_TOO_MUCH, {copy->size, room});
    }
    return CAUSE(NO_MESSAGE);
}

/* An unaligned address comes of a size that was not rounded up, or that still has its tags. */
static Message diagnose_unaligned(const Inquiry *inquiry, size_t offset) {
    size_t size = inquiry->request.size;
    for (size_t back = 0; size % WORD != 0 && back <= 2 * WORD; back += WORD) {
        if (is_header(inquiry, offset - size - WORD + back)) {
            return CAUSE(NOT_ROUNDED_UP);
        }
    }
    size_t below = offset / WORD * WORD;
    bool is_past_a_boundary_tag = is_header(inquiry, below + WORD);
    bool is_past_a_header = offset - below <= TAG_BITS && is_header(inquiry, below);
    return CAUSE(is_past_a_boundary_tag || is_past_a_header ? TAGS_STILL_IN_SIZE : NO_MESSAGE);
}

/* Whether `offset` lies that many objects after a block, or before its payload. */
static Message diagnose_scale(const Inquiry *inquiry, size_t offset, const Block *block,
                              size_t object_size) {
    size_t needed =
        larger(SMALLEST_BLOCK, round_up(inquiry->request.size + WORD, inquiry->heap.alignment));
    const size_t amounts[] = {block->size, block->size - WORD, needed, WORD};
    for (size_t i = 0; i < COUNT_OF(amounts); i++) {
        size_t distance = amounts[i] * object_size;
        /* A short distance may fit by chance. */
        bool is_telling = distance > inquiry->heap.size / 2 || distance > 16 * WORD;
        bool fits = offset == block->offset + distance || offset == block->offset + WORD - distance;
        if (is_telling && fits) {
            return CAUSE(SCALED_POINTER, {distance, object_size, amounts[i]});
        }
    }
    bool is_tag_short_of_end = offset + WORD * object_size == block_end(block);
    bool is_in_a_field = is_header(inquiry, offset) || is_header(inquiry, offset + WORD);
    if (is_tag_short_of_end && !is_in_a_field && offset < block->offset) {
        return CAUSE(SCALED_POINTER, {WORD * object_size, object_size, WORD});
    }
    return CAUSE(NO_MESSAGE);
}

/* Adding n to a BlockInfo * moves 24 n bytes, and to a size_t * 8 n. */
static Message diagnose_scaling(const Inquiry *inquiry, size_t offset) {
    Message cause = CAUSE(NO_MESSAGE);
    for (size_t i = 0; cause.id == NO_MESSAGE && i < inquiry->extents.count; i++) {
        cause = diagnose_scale(inquiry, offset, &inquiry->extents.items[i], 3 * WORD);
        if (cause.id == NO_MESSAGE) {
            cause = diagnose_scale(inquiry, offset, &inquiry->extents.items[i], WORD);
        }
    }
    return cause;
}

/* Whether the store is the boundary tag of some block, `late` bytes too far on. */
static Message diagnose_boundary_tag(const Inquiry *inquiry, const Access *store, size_t late) {
    size_t size = size_written(store);
    size_t block = offset_of(inquiry, store) + WORD - late - size;
    size_t header = word_at(inquiry, block, store->time);
    bool repeats_header = size > 0 && is_header(inquiry, block) && (header & SIZE_BITS) == size;
    bool adds_used_tag = (store->new_word & ~header & USED_BIT) != 0;
    if (!repeats_header || adds_used_tag) {
        return CAUSE(NO_MESSAGE);
    }
    if (late > 0 && last_store(inquiry, block, 0) != NULL) {
        return CAUSE(TAG_TOO_FAR, {block, late});
    }
    if (late == 0 && marks_used(store)) {
        return CAUSE(TAG_IN_USED_BLOCK, {block});
    }
    return CAUSE(NO_MESSAGE);
}

/* The store changed a tag in a word that is no header. */
static Message diagnose_tag_change(const Inquiry *inquiry, size_t offset) {
    const Differences *words = &inquiry->nearest.differences;
    for (size_t i = 0; i < words->count; i++) {
        bool is_beside = is_within(words->items[i].offset, offset, WORD + 1);
        if (words->items[i].step == STEP_TELL && !is_beside) {
            return CAUSE(TAG_CHANGED_ELSEWHERE, {offset, words->items[i].offset});
        }
    }
    return CAUSE(is_header(inquiry, offset + WORD) ? SHORT_OF_A_HEADER : NO_MESSAGE,
                 {offset + WORD});
}

static bool edits_past_a_header(const Inquiry *inquiry, const Access *access) {
    return changes_only_tags(access) && is_header(inquiry, offset_of(inquiry, access) - WORD);
}

Message diagnose_address(const Inquiry *inquiry, const Access *access) {
    size_t offset = offset_of(inquiry, access);
    if (access->is_copy) {
        return diagnose_copy(inquiry, access);
    }
    if (!inquiry->is_blockinfo) {
        return CAUSE(NO_MESSAGE);
    }
    size_t size = size_written(access);
    bool is_below_zero = size > -MIB && size < -WORD;
    if (access->is_store && is_below_zero) {
        return CAUSE(SIZE_BELOW_ZERO, {-size});
    }
    if (offset % WORD != 0) {
        return diagnose_unaligned(inquiry, offset);
    }
    /* This goes first, because some multiple of a size may lead to the same address by chance. */
    if (offset < inquiry->heap.size && edits_past_a_header(inquiry, access)) {
        return CAUSE(PAST_A_HEADER, {offset - WORD});
    }
    Message cause = diagnose_scaling(inquiry, offset);
    if (offset >= inquiry->heap.size) {
        return cause;
    }
    for (size_t late = 0; cause.id == NO_MESSAGE && late <= 2 * WORD; late += WORD) {
        cause = diagnose_boundary_tag(inquiry, access, late);
    }
    if (cause.id == NO_MESSAGE && changes_only_tags(access)) {
        cause = diagnose_tag_change(inquiry, offset);
    }
    return cause;
}

Message diagnose_landing(const Inquiry *inquiry, const Access *store, size_t meant) {
    size_t offset = offset_of(inquiry, store);
    Message cause = diagnose_address(inquiry, store);
    if (cause.id != NO_MESSAGE) {
        return cause;
    }
    return CAUSE(offset > meant ? LANDS_PAST : LANDS_SHORT,
                 {distance_between(offset, meant), meant});
}
