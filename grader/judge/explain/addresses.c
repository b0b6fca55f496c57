/* An address that is wrong is often wrong by a telling amount. */
#include "judge/explain/diagnosis.h"

/* Whether a copy is longer than the block that it goes to. */
static Message diagnose_copy(const Evidence *evidence, const Event *copy) {
    size_t header = offset_of(evidence, copy) - evidence->tag_size;
    size_t room = (tag_at(evidence, header, copy) & SIZE_BITS) - evidence->overhead;
    bool is_too_long = is_header(evidence, header) && copy->size > room;
    return MESSAGE(is_too_long ? COPIES_TOO_MUCH : NO_MESSAGE, {copy->size, room});
}

/* An unaligned address comes of a size that was not rounded up, or that still has its tags. */
static Message diagnose_unaligned(const Evidence *evidence, size_t offset) {
    size_t size = evidence->request.size;
    for (size_t back = 0; size % WORD != 0 && back <= 2 * WORD; back += WORD) {
        if (is_header(evidence, offset - size - WORD + back)) {
            return MESSAGE(NOT_ROUNDED_UP);
        }
    }
    size_t below = offset / WORD * WORD;
    bool is_past_a_boundary_tag = is_header(evidence, below + WORD);
    bool is_past_a_header = offset - below <= TAG_BITS && is_header(evidence, below);
    return MESSAGE(is_past_a_boundary_tag || is_past_a_header ? TAGS_STILL_IN_SIZE : NO_MESSAGE);
}

/* Adding n to a BlockInfo * moves 24 n bytes, and to a size_t * 8 n. */
static Message diagnose_scale(const Evidence *evidence, size_t offset, const Block *block) {
    size_t needed =
        larger(SMALLEST_BLOCK, round_up(evidence->request.size + WORD, evidence->heap.alignment));
    const size_t amounts[] = {block->size, block->size - WORD, needed, WORD};
    for (size_t i = 0; i < 2 * COUNT_OF(amounts); i++) {
        size_t object_size = i % 2 == 0 ? 3 * WORD : WORD;
        size_t distance = amounts[i / 2] * object_size;
        /* A short distance may fit by chance. */
        bool is_telling = distance > evidence->heap.size / 2 || distance > 16 * WORD;
        bool fits = offset == block->offset + distance || offset == block->offset + WORD - distance;
        if (is_telling && fits) {
            return MESSAGE(SCALED_POINTER, {distance, object_size, amounts[i / 2]});
        }
    }
    return NO_CAUSE;
}

/* Whether the store is the boundary tag of some block, `late` bytes too far on. */
static Message diagnose_boundary_tag(const Evidence *evidence, const Event *store, size_t late) {
    size_t size = size_written(evidence, store);
    size_t block = offset_of(evidence, store) + WORD - late - size;
    size_t header = word_at(evidence, block, store);
    bool repeats_header = size > 0 && is_header(evidence, block) && (header & SIZE_BITS) == size;
    bool adds_used_tag = (store->value & ~header & USED_BIT) != 0;
    bool is_wrong = late > 0 ? last_store(evidence, block, 0) != NULL : marks_used(store);
    MessageId cause = late > 0 ? TAG_TOO_FAR : TAG_IN_USED_BLOCK;
    return MESSAGE(repeats_header && !adds_used_tag && is_wrong ? cause : NO_MESSAGE,
                   {block, late});
}

Message diagnose_address(const Evidence *evidence, const Event *access) {
    size_t offset = offset_of(evidence, access);
    if (is_copy(access)) {
        return diagnose_copy(evidence, access);
    }
    if (!evidence->has_lists) {
        return NO_CAUSE;
    }
    if (offset % WORD != 0) {
        return diagnose_unaligned(evidence, offset);
    }
    /* This goes first, because some multiple of a size may lead to the same address by chance. */
    if (offset < evidence->heap.size && changes_only_tags(access) &&
        is_header(evidence, offset - WORD)) {
        return MESSAGE(PAST_A_HEADER, {offset - WORD});
    }
    Message cause = NO_CAUSE;
    for (size_t i = 0; cause.id == NO_MESSAGE && i < evidence->extents.count; i++) {
        cause = diagnose_scale(evidence, offset, &evidence->extents.items[i]);
    }
    const Differences *words = &evidence->nearest.differences;
    for (size_t i = 0; cause.id == NO_MESSAGE && changes_only_tags(access) && i < words->count;
         i++) {
        size_t header = words->items[i].offset;
        bool is_elsewhere = words->items[i].step == STEP_TELL && header != offset;
        cause = MESSAGE(is_elsewhere ? TAG_CHANGED_ELSEWHERE : NO_MESSAGE, {offset, header});
    }
    for (size_t late = 0; cause.id == NO_MESSAGE && late <= 2 * WORD; late += WORD) {
        cause = diagnose_boundary_tag(evidence, access, late);
    }
    return cause;
}
