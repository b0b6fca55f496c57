/* What became of a header, or of the end marker. Its three parts are looked at in turn: the size,
 * TAG_USED and TAG_PRECEDING_USED. */
#include "judge/explain/internal.h"

/* A store of the student's own to that word, which changed one of `bits` if they are not 0. */
static const Access *own_store(const Inquiry *inquiry, size_t offset, size_t bits) {
    const Access *store = last_store(inquiry, offset, bits);
    return store != NULL && !is_in_given_helper(inquiry, store) ? store : NULL;
}

/* The store that made the block before this header what it is, or NULL. */
static const Access *store_before(const Inquiry *inquiry, size_t header) {
    const Block *preceding = block_holding(&inquiry->nearest.blocks, header - 1);
    return preceding != NULL ? store_that_made(inquiry, preceding->offset) : NULL;
}

/* Whether any store left a boundary tag for this size at the end of this block. */
static bool got_its_tag(const Inquiry *inquiry, size_t block, size_t size) {
    const Access *tag = last_store(inquiry, block + size - WORD, 0);
    if (tag == NULL) {
        return false;
    }
    FOR_EACH_STORE(store, inquiry) {
        if (store->address == tag->address && size_written(store) == size) {
            return true;
        }
    }
    return false;
}

/* Whether the store wrote the header of a proper free block, as growing the heap does. */
static bool made_a_free_block(const Inquiry *inquiry, const Access *store) {
    if (marks_used(store) || !heap_grew(inquiry)) {
        return false;
    }
    return got_its_tag(inquiry, offset_of(inquiry, store), size_written(store));
}

/* The header holds `size`. Says what that wrongly takes in, or leaves out. */
static Message diagnose_wrong_size(const Inquiry *inquiry, const Difference *word, size_t size) {
    size_t wanted = word->wanted & SIZE_BITS;
    const Block *taken_in = block_at_or_before(&inquiry->payloads, word->offset + size);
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
        bool holds_size = !store->is_copy && size_written(store) == size;
        bool is_its_boundary_tag = offset + WORD == word->offset + size;
        bool is_another_header = block_starting(&inquiry->nearest.blocks, offset) != NULL;
        if (holds_size && !is_its_boundary_tag && !is_another_header) {
            return found_store(finding, store, diagnose_landing(inquiry, store, word->offset));
        }
    }
    return false;
}

/* The heap's last word has a size, though an end marker has none. */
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

/* The student's last store to this header that is more than an edit of its tags. It must come after
 * `since`, unless that is NULL. */
static const Access *last_rewrite(const Inquiry *inquiry, size_t header, const Access *since) {
    const Access *rewrite = NULL;
    FOR_EACH_STORE(store, inquiry) {
        bool is_too_early = since != NULL && store <= since;
        if (is_too_early || offset_of(inquiry, store) != header) {
            continue;
        }
        bool only_edits_tags = bits_changed(store) != 0 && edits_tags(inquiry, store);
        if (!only_edits_tags && !is_in_given_helper(inquiry, store)) {
            rewrite = store;
        }
    }
    return rewrite;
}

/* The store that was meant to write the size: one that changed it, or else wrote it again. */
static const Access *store_of_size(const Inquiry *inquiry, const Difference *word) {
    const Access *change = last_store(inquiry, word->offset, SIZE_BITS);
    if (change == NULL) {
        return last_rewrite(inquiry, word->offset, NULL);
    }
    /* A block that is handed out may first have been made by growing the heap. */
    if (word->step == STEP_MARK_USED && made_a_free_block(inquiry, change)) {
        return last_rewrite(inquiry, word->offset, change);
    }
    return change;
}

/* The size was written wrongly, or elsewhere, or not at all. */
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
        bool leaves_bit_as_wanted = (store->new_word & bit) == (word->wanted & bit);
        if (offset_of(inquiry, store) == word->offset || !leaves_bit_as_wanted) {
            continue;
        }
        bool is_in_header = field_hit(inquiry, store).kind == FIELD_HEADER;
        bool changes_a_stray_bit = bits_changed(store) == bit && !is_in_header;
        bool achieves_nothing = bits_changed(store) == 0 || changes_a_stray_bit;
        if (achieves_nothing && edits_tags(inquiry, store)) {
            return store;
        }
    }
    return NULL;
}

static bool needs_used_tag(const Difference *word) {
    return (word->wanted & USED_BIT) != 0;
}

/* The store that made the block in the first place was not meant to hand it out. */
static bool may_be_meant_to_mark(const Inquiry *inquiry, const Difference *word,
                                 const Access *store) {
    if (store == NULL) {
        return false;
    }
    return !needs_used_tag(word) || !made_a_free_block(inquiry, store);
}

static MessageId why_used_tag_is_wrong(const Inquiry *inquiry, const Difference *word) {
    if (needs_used_tag(word)) {
        return NEEDS_USED;
    }
    bool is_argument = word->offset + WORD == inquiry->argument;
    return is_argument ? STILL_USED : USED_BUT_NOT_GIVEN;
}

static bool find_fate_of_used_tag(const Inquiry *inquiry, const Difference *word,
                                  Finding *finding) {
    MessageId cause = why_used_tag_is_wrong(inquiry, word);
    const Access *store = last_store(inquiry, word->offset, USED_BIT);
    if (!may_be_meant_to_mark(inquiry, word, store)) {
        store = own_store(inquiry, word->offset, 0);
    }
    if (may_be_meant_to_mark(inquiry, word, store)) {
        bool changed_other_tag = bits_changed(store) == PRECEDING_USED_BIT;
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
    for (size_t i = 0; i < inquiry->extents.count; i++) {
        const Block *extent = &inquiry->extents.items[i];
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
    if (neighbour == NULL) {
        return false;
    }
    bool says_used = (store->new_word & PRECEDING_USED_BIT) != 0;
    for (size_t time = store->time; time <= neighbour->time; time++) {
        if (ends_block_of_kind(inquiry, offset_of(inquiry, store), time, says_used)) {
            return true;
        }
    }
    return false;
}

static bool needs_preceding_tag(const Difference *word) {
    return (word->wanted & PRECEDING_USED_BIT) != 0;
}

/* For a store that gave TAG_PRECEDING_USED the wrong value. */
static bool found_wrong_tag_store(const Inquiry *inquiry, const Difference *word,
                                  const Access *store, Finding *finding) {
    bool should_be_set = needs_preceding_tag(word);
    /* If the two free blocks had been merged, there would be no such tag to get wrong. */
    bool both_are_free = !should_be_set && !needs_used_tag(word);
    if (both_are_free && (inquiry->nearest.missed & STEP_MERGE) != 0) {
        return found_missing(inquiry, finding, DID_NOT_MERGE, store, NOT_MERGED_WITH_PRECEDING);
    }
    if (bits_changed(store) == PRECEDING_USED_BIT) {
        return found_store(finding, store,
                           CAUSE(should_be_set ? CLEARS_TAG_WRONGLY : SETS_TAG_WRONGLY));
    }
    return found_store(finding, store, CAUSE(should_be_set ? HEADER_LACKS_TAG : HEADER_HAS_TAG));
}

/* Looks for a store to this header that should have left the tag right. */
static bool find_wrong_tag_store(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    const Access *store = last_store(inquiry, word->offset, PRECEDING_USED_BIT);
    bool is_new = block_starting(&inquiry->before, word->offset) == NULL;
    if (store == NULL && is_new) {
        store = last_store(inquiry, word->offset, SIZE_BITS);
    }
    if (store != NULL) {
        bool is_remainder = is_new && word->step == STEP_SPLIT;
        if (is_remainder || !was_right_for_a_while(inquiry, store)) {
            return found_wrong_tag_store(inquiry, word, store, finding);
        }
    }
    const Access *idle = own_store(inquiry, word->offset, 0);
    if (idle == NULL || idle == store) {
        return false;
    }
    return found_store(finding, idle, CAUSE(TAG_LEFT_AS_IT_WAS));
}

/* The edit that this header needed went to another word. */
static Message diagnose_stray_edit(const Inquiry *inquiry, const Access *edit, size_t header) {
    size_t offset = offset_of(inquiry, edit);
    if (distance_between(offset, header) == WORD) {
        return diagnose_landing(inquiry, edit, header);
    }
    return CAUSE(TAG_CHANGED_ELSEWHERE, {offset, header});
}

/* Whether a free block started there, and the call took it off the list, as for a merge. */
static bool was_taken_off_list(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_starting(&inquiry->before, offset);
    if (block == NULL || block->is_used) {
        return false;
    }
    return !is_linked(inquiry, offset, AT_THE_END);
}

static bool find_fate_of_preceding_tag(const Inquiry *inquiry, const Difference *word,
                                       Finding *finding) {
    if (find_wrong_tag_store(inquiry, word, finding)) {
        return true;
    }
    const Access *edit = find_edit_elsewhere(inquiry, word, PRECEDING_USED_BIT);
    if (edit != NULL) {
        return found_store(finding, edit, diagnose_stray_edit(inquiry, edit, word->offset));
    }
    const Access *neighbour = store_before(inquiry, word->offset);
    if (needs_preceding_tag(word)) {
        return found_missing(inquiry, finding, DID_NOT_SET_TAG, neighbour, NEEDS_TAG_SET);
    }
    if (neighbour != NULL && was_taken_off_list(inquiry, word->offset)) {
        return found_store(finding, neighbour, CAUSE(LEAVES_OUT_FOLLOWING));
    }
    return found_missing(inquiry, finding, DID_NOT_CLEAR_TAG, neighbour, NEEDS_TAG_CLEARED);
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
