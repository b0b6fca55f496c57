/* Finds what became of a header, a footer or the end marker that differs from the nearest sound
 * heap. It was written with a wrong value, or somewhere else, or not at all. */
#include "judge/explain/diagnosis.h"

typedef enum {
    PART_SIZE,
    PART_MARKER,
    PART_FOOTER,
    PART_USED,
    PART_PRECEDING
} Part;

/* One part of a word, which is wrong. */
typedef struct {
    Part part;
    size_t offset, wanted, bits;
    const Block *block; /* in the nearest heap; NULL for the end marker */
    Step step;
} Flaw;

typedef struct {
    MessageId if_wrong, deed, if_missing;
} TagMessages;

static TagMessages messages_for(const Flaw *flaw) {
    static const TagMessages by_part_and_bit[][2] = {
        [PART_SIZE][false] = {WRONG_SIZE, DID_NOT_WRITE_HEADER, NO_MESSAGE},
        [PART_MARKER][false] = {NO_MESSAGE, DID_NOT_WRITE_MARKER, NO_MESSAGE},
        [PART_FOOTER][false] = {NO_MESSAGE, DID_NOT_WRITE_FOOTER, NEEDS_FOOTER},
        [PART_USED][false] = {USED_BUT_NOT_GIVEN, DID_NOT_MARK_FREE, NO_MESSAGE},
        [PART_USED][true] = {SAYS_FREE_WRONGLY, DID_NOT_MARK_USED, NO_MESSAGE},
        [PART_PRECEDING][false] = {HAS_TAG, DID_NOT_CLEAR_TAG, NEEDS_TAG_CLEARED},
        [PART_PRECEDING][true] = {LACKS_TAG, DID_NOT_SET_TAG, NEEDS_TAG_SET},
    };
    bool should_be_set = flaw->part >= PART_USED && (flaw->wanted & flaw->bits) != 0;
    return by_part_and_bit[flaw->part][should_be_set];
}

static Flaw flaw_in(const Evidence *evidence, const Difference *word) {
    const Block *block = block_holding(&evidence->nearest.blocks, word->offset);
    size_t wrong_bits = heap_read_tag(&evidence->heap, word->offset) ^ word->wanted;
    Flaw flaw = {PART_PRECEDING, word->offset, word->wanted, PRECEDING_USED_BIT, block, word->step};
    if (block != NULL && block->offset != word->offset) {
        flaw.part = PART_FOOTER;
        flaw.bits = ~PRECEDING_USED_BIT;
    } else if ((wrong_bits & SIZE_BITS) != 0 || (block == NULL && (wrong_bits & USED_BIT) != 0)) {
        flaw.part = block != NULL ? PART_SIZE : PART_MARKER;
        flaw.bits = block != NULL ? SIZE_BITS : ~PRECEDING_USED_BIT;
    } else if ((wrong_bits & USED_BIT) != 0) {
        flaw.part = PART_USED;
        flaw.bits = USED_BIT;
    }
    return flaw;
}

/* The store that made the block before this header what it is, or NULL. */
static const Event *store_before(const Evidence *evidence, size_t header) {
    const Block *preceding = block_holding(&evidence->nearest.blocks, header - 1);
    return preceding != NULL ? store_that_made(evidence, preceding->offset) : NULL;
}

/* ---- Written with a wrong value ---- */

/* Whether it marks the heap's new space as one free block, as growing does. */
static bool is_of_growth(const Evidence *evidence, const Event *store) {
    size_t size = size_written(evidence, store);
    size_t offset = offset_of(evidence, store);
    size_t end = store->heap_size - evidence->tag_size;
    size_t growth = store->heap_size - evidence->before.heap_size;
    FOR_EACH_STORE(earlier, evidence) {
        bool takes_a_block = is_within(earlier->value, WORD, end) && marks_used(earlier) &&
                             (bits_changed(earlier) & ~PRECEDING_USED_BIT) != 0;
        if (earlier < store && takes_a_block && !is_in_given_helper(evidence, earlier)) {
            return false;
        }
    }
    bool is_at_the_end = offset + size == end || offset + evidence->tag_size == end;
    return growth > 0 && size >= growth && is_at_the_end && !marks_used(store);
}

/* Whether a block of that kind ended at the store's header, between then and `until`. */
static bool followed_such_a_block(const Evidence *evidence, const Event *store,
                                  const Event *until) {
    bool says_used = (store->value & PRECEDING_USED_BIT) != 0;
    FOR_EACH_STORE(time, evidence) {
        for (size_t i = 0; time >= store && time <= until && i < evidence->extents.count; i++) {
            size_t block = evidence->extents.items[i].offset;
            size_t tag = tag_at(evidence, block, time);
            if (block + (tag & SIZE_BITS) == offset_of(evidence, store) &&
                ((tag & USED_BIT) != 0) == says_used) {
                return true;
            }
        }
    }
    return false;
}

/* If so, it is the write that should have followed that is missing. */
static bool was_right_when_made(const Evidence *evidence, const Flaw *flaw, const Event *store) {
    if (flaw->part == PART_PRECEDING) {
        const Event *neighbour = store_before(evidence, flaw->offset);
        bool is_remainder = flaw->step == STEP_SPLIT;
        return neighbour != NULL && !is_remainder &&
               followed_such_a_block(evidence, store, neighbour);
    }
    if (flaw->part == PART_FOOTER) {
        size_t size = size_written(evidence, store);
        size_t block = flaw->offset + evidence->tag_size - size;
        const Event *header = store_that_made(evidence, flaw->block->offset);
        bool fitted_then = size > 0 && (tag_at(evidence, block, store) & SIZE_BITS) == size;
        return (header > store && fitted_then) ||
               (is_of_growth(evidence, store) && flaw->block->made_by != STEP_MERGE &&
                evidence->result != NOWHERE);
    }
    return flaw->step == STEP_MARK_USED && is_of_growth(evidence, store);
}

/* The store that was meant to give this part its value, or NULL. */
static const Event *store_meant_for(const Evidence *evidence, const Flaw *flaw) {
    const Event *change = last_store(evidence, flaw->offset, flaw->bits);
    if (change != NULL && !was_right_when_made(evidence, flaw, change)) {
        return change;
    }
    /* One that left the part as it was counts too, unless it was about another part. */
    const Event *meant = NULL;
    bool is_new = block_starting(&evidence->before, flaw->offset) == NULL;
    FOR_EACH_STORE(store, evidence) {
        if (store <= change || offset_of(evidence, store) != flaw->offset ||
            was_right_when_made(evidence, flaw, store) || is_in_given_helper(evidence, store)) {
            continue;
        }
        bool only_edits_tags = bits_changed(store) != 0 && changes_only_tags(store);
        bool is_still_junk =
            meant != NULL && store->old_value > evidence->heap.size && only_edits_tags;
        if ((flaw->part != PART_SIZE || is_new || !only_edits_tags) && !is_still_junk) {
            meant = store;
        }
    }
    return meant;
}

static Message diagnose_value(const Evidence *evidence, const Flaw *flaw, const Event *store) {
    size_t block = flaw->block != NULL ? flaw->block->offset : flaw->offset;
    size_t size = size_written(evidence, store);
    size_t wanted = flaw->wanted & SIZE_BITS;
    if (offset_of(evidence, store) != flaw->offset || points_into_heap(evidence, store->value) ||
        store->size > evidence->tag_size) {
        return MESSAGE(OVERWRITES_TAG, {block});
    }
    if (store->old_value > evidence->heap.size && changes_only_tags(store)) {
        return MESSAGE(BIT_SET_IN_JUNK);
    }
    if (flaw->part == PART_SIZE && flaw->step == STEP_MARK_USED && size > wanted) {
        return MESSAGE(STILL_COVERS_REMAINDER);
    }
    return MESSAGE(messages_for(flaw).if_wrong, {block, size, wanted});
}

/* ---- Written somewhere else ---- */

/* Whether a tag belongs there, now or earlier in the call. */
static bool has_its_own_place(const Evidence *evidence, const Event *store) {
    size_t offset = offset_of(evidence, store);
    size_t size = size_written(evidence, store);
    const Block *block = block_holding(&evidence->nearest.blocks, offset);
    if (block == NULL || offset == block->offset || is_of_growth(evidence, store)) {
        return true;
    }
    bool ends_a_block = offset + evidence->tag_size == block_end(block);
    return ends_a_block && size == block->size && !changes_only_tags(store);
}

static bool is_astray(const Evidence *evidence, const Flaw *flaw, const Event *store) {
    if (is_copy(store) || offset_of(evidence, store) == flaw->offset) {
        return false;
    }
    if (flaw->part < PART_USED) {
        bool has_the_value = size_written(evidence, store) == (flaw->wanted & SIZE_BITS);
        bool is_a_tag = flaw->part != PART_MARKER || marks_used(store);
        return has_the_value && is_a_tag && !has_its_own_place(evidence, store);
    }
    bool leaves_bit_as_wanted = ((store->value ^ flaw->wanted) & flaw->bits) == 0;
    if (!leaves_bit_as_wanted || (bits_changed(store) & ~flaw->bits) != 0 ||
        is_in_given_helper(evidence, store) || could_be_link(evidence, store->value)) {
        return false;
    }
    /* Only its text tells which bit an edit that changes nothing was meant for. */
    bool is_idle = bits_changed(store) == 0;
    if (is_idle && flaw->part == PART_PRECEDING) {
        return names_preceding_tag(evidence->code, store->site);
    }
    return !has_its_own_place(evidence, store) && !hits(evidence, store, FIELD_HEADER);
}

static Message diagnose_landing(const Evidence *evidence, const Flaw *flaw, const Event *store) {
    size_t offset = offset_of(evidence, store);
    Field field = field_hit(evidence, store);
    if (flaw->part == PART_FOOTER && field.kind == FIELD_FOOTER &&
        field.block == flaw->block->offset &&
        last_store(evidence, field.block, SIZE_BITS) > store) {
        return MESSAGE(FOOTER_PLACED_BY_OLD_SIZE);
    }
    Message cause = diagnose_address(evidence, store);
    return cause.id != NO_MESSAGE ? cause : MESSAGE(LANDS_ELSEWHERE, {offset, flaw->offset});
}

/* ---- Not written ---- */

/* The write that was made and comes closest: another of that block's, or the header before it. */
static const Event *store_that_needs(const Evidence *evidence, const Flaw *flaw) {
    FOR_EACH_EVENT(grow, evidence) {
        if (flaw->part == PART_MARKER && grow->kind == EVENT_GROW &&
            grow->heap_size == evidence->heap.size) {
            return grow;
        }
    }
    if (flaw->part == PART_PRECEDING || flaw->part == PART_MARKER) {
        return store_before(evidence, flaw->offset);
    }
    const Event *store = store_that_made(evidence, flaw->block->offset);
    if (flaw->part != PART_FOOTER && (store == NULL || is_of_growth(evidence, store))) {
        store = last_store(evidence, block_footer_offset(flaw->block, &evidence->heap), 0);
    }
    if (store == NULL && flaw->step == STEP_SPLIT) {
        store = store_before(evidence, flaw->offset);
    }
    bool says_little =
        store != NULL && flaw->step == STEP_MARK_USED && is_of_growth(evidence, store);
    return says_little ? NULL : store;
}

bool find_wrong_tag(const Evidence *evidence, const Difference *word, Diagnosis *diagnosis) {
    Flaw flaw = flaw_in(evidence, word);
    const Event *meant = store_meant_for(evidence, &flaw);
    /* If the two free blocks had been merged, there would be no such tag to get wrong. */
    bool lacks_merge = flaw.part == PART_PRECEDING && (flaw.wanted & TAG_BITS) == 0 &&
                       (evidence->nearest.missed & STEP_MERGE) != 0 && evidence->has_lists;
    if (meant != NULL && lacks_merge) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_MERGE), meant,
                             NOT_MERGED_WITH_PRECEDING);
    }
    if (meant != NULL) {
        Message cause = diagnose_value(evidence, &flaw, meant);
        return found_store(diagnosis, meant,
                           cause.id == OVERWRITES_TAG ? WRONG_ADDRESS : WRONG_VALUE, cause);
    }
    FOR_EACH_STORE(store, evidence) {
        if (is_astray(evidence, &flaw, store)) {
            return found_store(diagnosis, store, WRONG_ADDRESS,
                               diagnose_landing(evidence, &flaw, store));
        }
    }
    TagMessages messages = messages_for(&flaw);
    if (flaw.part == PART_SIZE && flaw.step == STEP_MARK_USED) {
        messages = (TagMessages){.deed = DID_NOT_CUT, .if_missing = STILL_COVERS_REMAINDER};
    }
    return found_missing(evidence, diagnosis, MESSAGE(messages.deed, {flaw.offset}),
                         store_that_needs(evidence, &flaw), messages.if_missing);
}
