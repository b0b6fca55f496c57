/* What became of a header, or of the end marker. Its three parts are looked at in turn: the size,
 * TAG_USED and TAG_PRECEDING_USED. */
#include "mdriver/explain/internal.h"

/* A store of the student's own to that word, which changed one of `bits` if they are not 0. */
static const Access *own_store(const Inquiry *inquiry, size_t offset, size_t bits) {
    const Access *store = last_store(inquiry, offset, bits);
    return store != NULL && !is_in_given_helper(inquiry, store) ? store : NULL;
}

/* The store that made the block before this header what it is, or NULL. */
static const Access *store_before(const Inquiry *inquiry, size_t header) {
    const Span *preceding = span_holding(&inquiry->nearest.outline, header - 1);
    return preceding != NULL ? store_that_made(inquiry, preceding->offset) : NULL;
}

/* Whether the store wrote the header of a proper free block, as growing or merging does. */
static bool made_a_free_block(const Inquiry *inquiry, const Access *store) {
    size_t size = store->new_word & SIZE_BITS;
    const Access *tag = last_store(inquiry, offset_of(inquiry, store) + size - WORD, 0);
    bool has_its_tag = false;
    FOR_EACH_STORE(other, inquiry) {
        has_its_tag |=
            tag != NULL && other->address == tag->address && (other->new_word & SIZE_BITS) == size;
    }
    bool has_grown = inquiry->heap.size > inquiry->before.heap_size;
    return (store->new_word & USED_BIT) == 0 && has_its_tag && has_grown;
}

static Message diagnose_wrong_size(const Inquiry *inquiry, const Difference *word, size_t size) {
    size_t wanted = word->wanted & SIZE_BITS;
    const Block *taken_in = block_holding(&inquiry->payloads, word->offset + size);
    if (taken_in != NULL && taken_in->offset > word->offset + wanted) {
        return CAUSE(COVERS_USED_BLOCK);
    }
    if (word->step == STEP_MARK_USED && size > wanted) {
        return CAUSE(STILL_COVERS_REMAINDER);
    }
    if (word->step == STEP_MERGE && word->offset + size + WORD == inquiry->argument) {
        return CAUSE(LEAVES_OUT_FREED_BLOCK);
    }
    return CAUSE(WRONG_SIZE, {word->offset, size, wanted});
}

/* Looks for a store that holds the size which this header needs. */
static bool find_size_elsewhere(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    size_t size = word->wanted & SIZE_BITS;
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        bool holds_size = !store->is_copy && (store->new_word & SIZE_BITS) == size;
        bool is_its_boundary_tag = offset + WORD == word->offset + size;
        bool is_another_header = span_starting(&inquiry->nearest.outline, offset) != NULL;
        if (holds_size && !is_its_boundary_tag && !is_another_header) {
            return found_store(finding, store, diagnose_landing(inquiry, store, word->offset));
        }
    }
    return false;
}

static bool find_fate_of_marker(const Inquiry *inquiry, size_t offset, Finding *finding) {
    const Access *store = last_store(inquiry, offset, SIZE_BITS);
    if (store != NULL) {
        return found_store(finding, store, CAUSE(DAMAGES_MARKER));
    }
    FOR_EACH_STORE(first, inquiry) {
        if (offset_of(inquiry, first) == offset) {
            return found_store(finding, first, CAUSE(BIT_SET_IN_JUNK));
        }
    }
    return found_missing(inquiry, finding, DID_NOT_WRITE_MARKER, store_before(inquiry, offset),
                         NEEDS_MARKER);
}

/* The store that was meant to write the size: one that changed it, or else wrote the old one again.
 */
static const Access *store_of_size(const Inquiry *inquiry, const Difference *word) {
    const Access *found = last_store(inquiry, word->offset, SIZE_BITS);
    bool is_taken = word->step == STEP_MARK_USED;
    if (found != NULL && !(is_taken && made_a_free_block(inquiry, found))) {
        return found;
    }
    const Access *rewrite = NULL;
    FOR_EACH_STORE(store, inquiry) {
        bool is_own = offset_of(inquiry, store) == word->offset &&
                      (found == NULL || store > found) && !is_in_given_helper(inquiry, store);
        if (is_own && (store->old_word == store->new_word || !edits_tags(inquiry, store))) {
            rewrite = store;
        }
    }
    return rewrite;
}

static bool find_fate_of_size(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    size_t header = word_at(inquiry, word->offset, AT_THE_END);
    if (word->offset + WORD == inquiry->heap.size) {
        return find_fate_of_marker(inquiry, word->offset, finding);
    }
    const Access *store = store_of_size(inquiry, word);
    if (store != NULL) {
        return found_store(finding, store, diagnose_wrong_size(inquiry, word, header & SIZE_BITS));
    }
    if (find_size_elsewhere(inquiry, word, finding)) {
        return true;
    }
    const Access *marking = own_store(inquiry, word->offset, USED_BIT);
    if (word->step == STEP_MERGE) {
        return found_missing(inquiry, finding, DID_NOT_MARK, marking, NEEDS_MERGED_SIZE);
    }
    if (word->step != STEP_MARK_USED) {
        return found_missing(inquiry, finding, DID_NOT_WRITE_HEADER,
                             store_before(inquiry, word->offset), NEEDS_HEADER);
    }
    if ((header & USED_BIT) != 0) {
        return found_missing(inquiry, finding, DID_NOT_CUT, marking, STILL_COVERS_REMAINDER);
    }
    return found_missing(inquiry, finding, DID_NOT_MARK, NULL, NEEDS_USED);
}

/* Looks for an |= or &= on another word, which changed nothing there, or only this bit. */
static const Access *find_edit_elsewhere(const Inquiry *inquiry, const Difference *word,
                                         size_t bit) {
    FOR_EACH_STORE(store, inquiry) {
        size_t change = store->old_word ^ store->new_word;
        bool leaves_bit_as_wanted = ((store->new_word ^ word->wanted) & bit) == 0;
        bool is_in_header = field_hit(inquiry, store).kind == FIELD_HEADER;
        bool achieves_nothing = change == 0 || (change == bit && !is_in_header);
        bool is_elsewhere = offset_of(inquiry, store) != word->offset;
        if (is_elsewhere && achieves_nothing && leaves_bit_as_wanted &&
            edits_tags(inquiry, store)) {
            return store;
        }
    }
    return NULL;
}

static bool find_fate_of_used_tag(const Inquiry *inquiry, const Difference *word,
                                  Finding *finding) {
    bool is_argument = word->offset + WORD == inquiry->argument;
    bool needs_used = (word->wanted & USED_BIT) != 0;
    MessageId cause = is_argument ? STILL_USED : USED_BUT_NOT_GIVEN;
    cause = needs_used ? NEEDS_USED : cause;
    const Access *store = last_store(inquiry, word->offset, USED_BIT);
    if (store == NULL || (needs_used && made_a_free_block(inquiry, store))) {
        store = own_store(inquiry, word->offset, 0);
    }
    if (store != NULL && !(needs_used && made_a_free_block(inquiry, store))) {
        bool changed_other_tag = (store->old_word ^ store->new_word) == PRECEDING_USED_BIT;
        return found_store(finding, store, CAUSE(changed_other_tag ? WRONG_TAG_CHANGED : cause));
    }
    store = find_edit_elsewhere(inquiry, word, USED_BIT);
    if (store != NULL && field_hit(inquiry, store).kind != FIELD_HEADER) {
        return found_store(finding, store, diagnose_landing(inquiry, store, word->offset));
    }
    return found_missing(inquiry, finding, DID_NOT_MARK, NULL, cause);
}

/* Whether the block that ended at `header` was used, after `time` stores. False if none did. */
static bool ends_block_of_kind(const Inquiry *inquiry, size_t header, size_t time, bool is_used) {
    for (size_t i = 0; i < inquiry->extent_count; i++) {
        const Extent *extent = &inquiry->extents[i];
        size_t word = word_at(inquiry, extent->offset, time);
        bool ends_there = extent->offset + (word & SIZE_BITS) == header;
        if (ends_there && ((word & USED_BIT) != 0) == is_used) {
            return true;
        }
    }
    return false;
}

/* A tag may have been right when it was written, before its neighbour changed. */
static bool was_right_for_a_while(const Inquiry *inquiry, const Access *store) {
    const Access *neighbour = store_before(inquiry, offset_of(inquiry, store));
    bool says_used = (store->new_word & PRECEDING_USED_BIT) != 0;
    for (size_t time = store->time; neighbour != NULL && time <= neighbour->time; time++) {
        if (ends_block_of_kind(inquiry, offset_of(inquiry, store), time, says_used)) {
            return true;
        }
    }
    return false;
}

static bool find_wrong_tag_store(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    bool should_be_set = (word->wanted & PRECEDING_USED_BIT) != 0;
    const Access *store = last_store(inquiry, word->offset, PRECEDING_USED_BIT);
    bool is_new = block_starting(&inquiry->before, word->offset) == NULL;
    if (store == NULL && is_new) {
        store = last_store(inquiry, word->offset, SIZE_BITS);
    }
    bool is_remainder = is_new && word->step == STEP_SPLIT;
    if (store != NULL && (is_remainder || !was_right_for_a_while(inquiry, store))) {
        /* If the two free blocks had been merged, there would be no such tag to get wrong. */
        bool lacks_merge = (inquiry->nearest.missed & STEP_MERGE) != 0;
        if (lacks_merge && !should_be_set && (word->wanted & USED_BIT) == 0) {
            return found_missing(inquiry, finding, DID_NOT_MERGE, store, NOT_MERGED_WITH_PRECEDING);
        }
        bool is_whole = (store->old_word ^ store->new_word) != PRECEDING_USED_BIT;
        MessageId of_whole = should_be_set ? HEADER_LACKS_TAG : HEADER_HAS_TAG;
        MessageId of_edit = should_be_set ? CLEARS_TAG_WRONGLY : SETS_TAG_WRONGLY;
        return found_store(finding, store, CAUSE(is_whole ? of_whole : of_edit));
    }
    const Access *idle = own_store(inquiry, word->offset, 0);
    return idle != NULL && idle != store && found_store(finding, idle, CAUSE(TAG_LEFT_AS_IT_WAS));
}

static bool find_fate_of_preceding_tag(const Inquiry *inquiry, const Difference *word,
                                       Finding *finding) {
    bool should_be_set = (word->wanted & PRECEDING_USED_BIT) != 0;
    const Access *neighbour = store_before(inquiry, word->offset);
    if (find_wrong_tag_store(inquiry, word, finding)) {
        return true;
    }
    const Access *edit = find_edit_elsewhere(inquiry, word, PRECEDING_USED_BIT);
    if (edit != NULL) {
        size_t offset = offset_of(inquiry, edit);
        Message cause = CAUSE(TAG_CHANGED_ELSEWHERE, {offset, word->offset});
        bool is_beside = offset == word->offset + WORD || offset + WORD == word->offset;
        return found_store(finding, edit,
                           is_beside ? diagnose_landing(inquiry, edit, word->offset) : cause);
    }
    const Block *following = block_starting(&inquiry->before, word->offset);
    bool was_unlisted = following != NULL && !block_is_used(following) &&
                        !is_linked(inquiry, following->offset, AT_THE_END);
    if (!should_be_set && was_unlisted && neighbour != NULL) {
        return found_store(finding, neighbour, CAUSE(LEAVES_OUT_FOLLOWING));
    }
    return found_missing(inquiry, finding, should_be_set ? DID_NOT_SET_TAG : DID_NOT_CLEAR_TAG,
                         neighbour, should_be_set ? NEEDS_TAG_SET : NEEDS_TAG_CLEARED);
}

void find_fate_of_header(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    size_t wrong_bits = word_at(inquiry, word->offset, AT_THE_END) ^ word->wanted;
    if ((wrong_bits & SIZE_BITS) != 0) {
        find_fate_of_size(inquiry, word, finding);
    } else if ((wrong_bits & USED_BIT) != 0) {
        find_fate_of_used_tag(inquiry, word, finding);
    } else {
        find_fate_of_preceding_tag(inquiry, word, finding);
    }
}
