/* What became of a list head, a next or a prev. */
#include "judge/explain/internal.h"

/* Where a list helper was called for the block, the write is missing from that helper. */
static bool found_missing_link(const Inquiry *inquiry, Finding *finding, Helper helper,
                               size_t block, MessageId cause) {
    MessageId deed = helper == HELPER_INSERT ? DID_NOT_LIST : DID_NOT_UNLIST;
    const Entry *entry = find_entry(inquiry, helper, block);
    if (entry == NULL) {
        const Block *now = block_holding(&inquiry->nearest.blocks, block);
        const Access *maker = now != NULL ? store_that_made(inquiry, now->offset) : NULL;
        return found_missing(inquiry, finding, deed, maker, cause);
    }
    found_place(finding, &entry->chain, CAUSE(HELPER_WAS_CALLED, {block}), CAUSE(NO_MESSAGE));
    finding->missing = CAUSE(deed);
    finding->helper = symbols_function_at(inquiry->symbols, entry->chain.returns[0]);
    return true;
}

/* No list reaches this free block. */
static bool find_why_unlisted(const Inquiry *inquiry, size_t block, Finding *finding) {
    const Access *cut_off = NULL;
    FOR_EACH_STORE(store, inquiry) {
        if (is_linked(inquiry, block, store->time) && !is_linked(inquiry, block, store->time + 1)) {
            cut_off = store;
        }
    }
    bool is_as_before = block_starting(&inquiry->nearest.blocks, block)->made_by == 0;
    if (cut_off != NULL && is_as_before) {
        return found_store(finding, cut_off, CAUSE(CUTS_OFF_LIST));
    }
    return found_missing_link(inquiry, finding, HELPER_INSERT, block,
                              is_as_before ? NO_MESSAGE : NEEDS_LISTING);
}

/* The link still leads to a block that is no longer free. */
static bool find_why_stale(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    size_t stale = word_at(inquiry, word->offset, AT_THE_END) - inquiry->heap.base;
    bool is_handed_out = stale == inquiry->nearest.given.offset;
    if (!is_handed_out) {
        return found_missing_link(inquiry, finding, HELPER_REMOVE, stale, NEEDS_UNLISTING_TO_MERGE);
    }
    /* The call may have listed this block where it meant to list the remainder. */
    bool may_be_for_the_remainder =
        (inquiry->nearest.missed & STEP_LIST) != 0 && is_linked(inquiry, stale, 0);
    FOR_EACH_STORE(store, inquiry) {
        bool lists_it =
            !is_linked(inquiry, stale, store->time) && is_linked(inquiry, stale, store->time + 1);
        bool is_marked_used = (word_at(inquiry, stale, store->time) & USED_BIT) != 0;
        bool is_a_mix_up = is_marked_used || may_be_for_the_remainder;
        if (lists_it && is_a_mix_up) {
            return found_store(finding, store, CAUSE(LISTS_A_USED_BLOCK));
        }
    }
    return found_missing_link(inquiry, finding, HELPER_REMOVE, stale, NEEDS_UNLISTING);
}

/* Was the block's other link written in this one's place? That one then had the value that is
 * wanted here, and is itself wrong now. */
static bool find_other_link(const Inquiry *inquiry, const Difference *word, const Block *owner,
                            Finding *finding) {
    bool is_next = word->offset == owner->offset + NEXT_FIELD;
    size_t other = owner->offset + (is_next ? PREV_FIELD : NEXT_FIELD);
    size_t count = 0;
    const Access *match = NULL;
    FOR_EACH_STORE(store, inquiry) {
        if (offset_of(inquiry, store) != other) {
            continue;
        }
        count++;
        if (match == NULL && store->new_word == word->wanted) {
            match = store;
        }
    }
    /* A new block's next may well be NULL, where its prev should have been NULL too. */
    bool may_be_chance = word->wanted == 0 && count == 1 && owner->made_by != 0;
    if (match == NULL || may_be_chance) {
        return false;
    }
    return found_store(finding, match, CAUSE(is_next ? PREV_FOR_NEXT : NEXT_FOR_PREV));
}

/* Was the same link written in the block that is handed out, which has no links? */
static bool find_link_in_given_block(const Inquiry *inquiry, const Difference *word,
                                     const Block *owner, Finding *finding) {
    size_t given = inquiry->nearest.given.offset;
    const Access *store = last_store(inquiry, given + word->offset - owner->offset, 0);
    if (given == 0 || store == NULL) {
        return false;
    }
    if (is_in_given_helper(inquiry, store) || store->new_word != word->wanted) {
        return false;
    }
    return found_store(finding, store, CAUSE(LINK_IN_OTHER_BLOCK, {given, owner->offset}));
}

/* For a link that was not written at all. */
static bool find_link_elsewhere(const Inquiry *inquiry, const Difference *word, const Block *owner,
                                Finding *finding) {
    if (owner == NULL || last_store(inquiry, word->offset, SIZE_MAX) != NULL) {
        return false;
    }
    return find_other_link(inquiry, word, owner, finding) ||
           find_link_in_given_block(inquiry, word, owner, finding);
}

/* Says what is wrong with a link that holds `value`. */
static Message diagnose_link(const Inquiry *inquiry, const Block *owner, size_t value,
                             bool is_prev) {
    size_t target = value - inquiry->heap.base;
    if (owner != NULL && target == owner->offset) {
        return CAUSE(LINK_TO_ITSELF);
    }
    if (!is_header(inquiry, target) && is_header(inquiry, target - WORD)) {
        return CAUSE(LINK_TO_PAYLOAD);
    }
    if (!could_be_link(inquiry, value)) {
        return CAUSE(NO_LINK);
    }
    return CAUSE(is_prev ? WRONG_PREV : NO_MESSAGE);
}

/* A link that leads to no block may only have been copied to where it is now. */
static const Access *first_store_of_value(const Inquiry *inquiry, const Access *store) {
    if (store->new_word == 0 || is_header(inquiry, store->new_word - inquiry->heap.base)) {
        return store;
    }
    for (const Access *earlier = inquiry->recording.stores; earlier < store; earlier++) {
        if (earlier->new_word == store->new_word) {
            return earlier;
        }
    }
    return store;
}

/* The list has the right blocks, but this one link is wrong. */
static bool find_why_wrong(const Inquiry *inquiry, const Difference *word, const Block *owner,
                           Finding *finding) {
    const Access *store = last_store(inquiry, word->offset, SIZE_MAX);
    bool is_prev = owner != NULL && word->offset == owner->offset + PREV_FIELD;
    const Access *leading_here = NULL;
    if (is_prev) {
        leading_here =
            last_store(inquiry, word->wanted - inquiry->heap.base + NEXT_FIELD, SIZE_MAX);
    }
    if (leading_here != NULL) {
        bool is_out_of_date = store == NULL || store < leading_here;
        if (is_out_of_date) {
            return found_missing(inquiry, finding, DID_NOT_UPDATE_PREV, leading_here, NEEDS_PREV);
        }
    }
    if (store == NULL) {
        const Access *maker = owner != NULL ? store_that_made(inquiry, owner->offset) : NULL;
        return found_missing(inquiry, finding, DID_NOT_WRITE_LINK, maker, NEEDS_BOTH_LINKS);
    }
    return found_store(finding, first_store_of_value(inquiry, store),
                       diagnose_link(inquiry, owner, store->new_word, is_prev));
}

/* Whether a used block that this call has nothing to do with starts there. */
static bool is_bystander(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_starting(&inquiry->nearest.blocks, offset);
    if (block == NULL) {
        return false;
    }
    return block->is_used && block->made_by == 0;
}

/* Goes from the most telling fate to the least. The owner is NULL for a list head. */
bool find_fate_of_link(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    const Block *owner = block_holding(&inquiry->nearest.blocks, word->offset);
    size_t link = word_at(inquiry, word->offset, AT_THE_END);
    size_t target = link - inquiry->heap.base;
    const Access *store = last_store(inquiry, word->offset, SIZE_MAX);
    if (store != NULL && is_bystander(inquiry, target)) {
        return found_store(finding, store, CAUSE(LISTS_A_USED_BLOCK));
    }
    if (owner != NULL && !is_linked(inquiry, owner->offset, AT_THE_END)) {
        return find_why_unlisted(inquiry, owner->offset, finding);
    }
    if (find_link_elsewhere(inquiry, word, owner, finding)) {
        return true;
    }
    if (word->step == STEP_UNLIST && is_linked(inquiry, target, AT_THE_END)) {
        return find_why_stale(inquiry, word, finding);
    }
    size_t wanted = word->wanted - inquiry->heap.base;
    bool skips_a_block = word->wanted != 0 && !is_linked(inquiry, wanted, AT_THE_END);
    bool is_well_formed = link == 0 || is_header(inquiry, target);
    if (skips_a_block && is_well_formed) {
        return find_why_unlisted(inquiry, wanted, finding);
    }
    return find_why_wrong(inquiry, word, owner, finding);
}
