/* Finds what became of a link that is wrong. BlockInfo says where each link should lead. In an own
 * layout, all that is known is the link that a later request ran into. */
#include "judge/explain/diagnosis.h"

#include <string.h>

/* ---- A block that should have left a list, or joined one ---- */

static bool is_in_links(const Evidence *evidence, const Event *access, size_t block) {
    size_t payload = block + (evidence->has_blocks ? evidence->tag_size : 0);
    return is_within(offset_of(evidence, access), payload, LINK_BYTES) && !is_copy(access);
}

/* The access after `since` by which these loads or stores get to both links of the block; or NULL.
 */
static const Event *both_links(const Evidence *evidence, const Event *const accesses[],
                               size_t block, const Event *since) {
    const Event *first = NULL;
    FOR_EACH_IN(access, accesses) {
        bool is_tag = hits(evidence, access, FIELD_HEADER) || hits(evidence, access, FIELD_FOOTER);
        if (access < since || is_tag || !is_in_links(evidence, access, block)) {
            continue;
        }
        if (first != NULL && first->address != access->address) {
            return access;
        }
        first = access;
    }
    return NULL;
}

/* A search reads one link of a block. Only unlinking it reads two. */
static const Event *find_unlinking(const Evidence *evidence, size_t block) {
    return both_links(evidence, evidence->loads, block, evidence->start);
}

/* The store that gave the memory at `offset` to the block that it now belongs to. */
static const Event *store_that_took(const Evidence *evidence, size_t offset) {
    const Blocks *blocks = evidence->has_lists ? &evidence->nearest.blocks : &evidence->after;
    const Block *block = block_at_or_before(blocks, offset);
    size_t to_header = evidence->has_blocks ? 0 : WORD;
    return block != NULL ? store_that_made(evidence, block->offset - to_header) : NULL;
}

/* If the call set both links of a block that it had already marked as used, the second store. */
static const Event *store_that_listed(const Evidence *evidence, size_t block) {
    const Event *marking = evidence->has_blocks ? store_that_made(evidence, block) : NULL;
    bool is_used = marking != NULL && marks_used(marking);
    return is_used ? both_links(evidence, evidence->stores, block, marking) : NULL;
}

static const Event *last_store_to(const Evidence *evidence, const char *variable) {
    const Event *last = NULL;
    FOR_EACH_EVENT(store, evidence) {
        bool is_static_store = store->kind == EVENT_STORE && is_static(store);
        if (is_static_store && strcmp(name_in_words(evidence, store), variable) == 0) {
            last = store;
        }
    }
    return last;
}

/* The call took the block or merged it, and either unlinked it wrongly or not at all. */
static bool found_still_listed(const Evidence *evidence, size_t block, Diagnosis *diagnosis) {
    const Event *unlinking = find_unlinking(evidence, block);
    const char *variable = evidence->earlier.variable;
    bool is_returned = is_within(evidence->result, block, evidence->tag_size + 1);
    const Event *listing = store_that_listed(evidence, block);
    bool is_rover = variable != NULL && (unlinking != NULL || !evidence->earlier.has_lists);
    const Event *moving = is_rover ? last_store_to(evidence, variable) : NULL;
    if (listing != NULL && variable == NULL) {
        return found_store(diagnosis, listing, WRONG_ADDRESS, MESSAGE(LISTS_A_USED_BLOCK));
    }
    if (moving != NULL) {
        return found_store(diagnosis, moving, WRONG_VALUE, NO_CAUSE);
    }
    const Event *taking = store_that_took(evidence, block);
    if (is_rover) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_MOVE), taking, NO_MESSAGE);
    }
    if (unlinking != NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_CHANGE_LINK, {block}), unlinking,
                             LINK_LEFT_BEHIND);
    }
    return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_UNLIST, {block}), taking,
                         is_returned ? RETURNED_WHILE_LISTED : MERGED_WHILE_LISTED);
}

/* The student's first store to a link of that block, or NULL. */
static const Event *store_to_links(const Evidence *evidence, size_t block) {
    FOR_EACH_STORE(store, evidence) {
        bool is_link =
            is_in_links(evidence, store, block) && field_hit(evidence, store).kind >= FIELD_NEXT;
        if (is_link && !is_in_given_helper(evidence, store)) {
            return store;
        }
    }
    return NULL;
}

/* The call made a free block, and set only one of its links, or none. */
static bool found_not_listed(const Evidence *evidence, size_t block, size_t link,
                             Diagnosis *diagnosis) {
    const Event *other = store_to_links(evidence, block);
    if (other != NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_SET_LINK, {link}), other,
                             NO_MESSAGE);
    }
    return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_LIST, {block}),
                         store_that_took(evidence, block), NEEDS_LISTING);
}

/* ---- In BlockInfo ---- */

/* The last store after which the lists reached the block, or with false no longer did; or NULL. */
static const Event *store_that_linked(const Evidence *evidence, size_t block, bool links_it) {
    const Event *last = NULL;
    FOR_EACH_STORE(store, evidence) {
        if (is_linked(evidence, block, store) != links_it &&
            is_linked(evidence, block, store + 1) == links_it) {
            last = store;
        }
    }
    return last;
}

/* No list reaches this free block. */
static bool find_why_unlisted(const Evidence *evidence, const Block *block, size_t link,
                              Diagnosis *diagnosis) {
    const Event *cut_off = store_that_linked(evidence, block->offset, false);
    const Block *preceding = block_holding(&evidence->nearest.blocks, block->offset - 1);
    bool follows_free = preceding != NULL && !preceding->is_used;
    const Event *merging = follows_free ? store_that_made(evidence, preceding->offset) : NULL;
    if (cut_off != NULL && merging != NULL && find_unlinking(evidence, block->offset) != NULL) {
        return found_store(diagnosis, merging, WRONG_VALUE, MESSAGE(LEAVES_OUT_FOLLOWING));
    }
    if (cut_off != NULL && block->made_by == 0) {
        return found_store(diagnosis, cut_off, WRONG_VALUE,
                           MESSAGE(CUTS_OFF_LIST, {block->offset}));
    }
    return found_not_listed(evidence, block->offset, link, diagnosis);
}

/* The link still leads to a block that is no longer free. */
static bool find_why_stale(const Evidence *evidence, size_t stale, Diagnosis *diagnosis) {
    const Event *listing = store_that_linked(evidence, stale, true);
    /* The call may have listed this block where it meant to list the remainder. */
    bool may_be_for_the_remainder =
        (evidence->nearest.missed & STEP_LIST) != 0 && is_linked(evidence, stale, evidence->start);
    if (listing != NULL && stale == evidence->nearest.given.offset &&
        ((word_at(evidence, stale, listing) & USED_BIT) != 0 || may_be_for_the_remainder)) {
        return found_store(diagnosis, listing, WRONG_VALUE, MESSAGE(LISTS_A_USED_BLOCK));
    }
    return found_still_listed(evidence, stale, diagnosis);
}

/* For a link that was not written: a store of its value to a place that is no link, or is wrong. */
static bool find_link_elsewhere(const Evidence *evidence, const Difference *word,
                                Diagnosis *diagnosis) {
    const Differences *words = &evidence->nearest.differences;
    bool is_head = word->offset < evidence->heap.format->first_block;
    FOR_EACH_EVENT(store, evidence) {
        if (store->kind != EVENT_STORE || store->value != word->wanted || store->size != WORD) {
            continue;
        }
        if (is_head && is_static(store) && evidence->request.kind == REQUEST_INIT) {
            return found_store(diagnosis, store, WRONG_ADDRESS, MESSAGE(HEAD_IN_A_VARIABLE));
        }
        size_t offset = offset_of(evidence, store);
        size_t given = evidence->nearest.given.offset;
        bool is_out_of_place = given != 0 && is_in_links(evidence, store, given);
        for (size_t i = 0; i < words->count; i++) {
            is_out_of_place |= words->items[i].offset == offset;
        }
        if (is_out_of_place && !is_in_given_helper(evidence, store)) {
            return found_store(diagnosis, store, WRONG_ADDRESS,
                               MESSAGE(LANDS_ELSEWHERE, {offset, word->offset}));
        }
    }
    return false;
}

/* The list has the right blocks, but this one link is wrong. The owner is NULL for a head. */
static bool find_why_wrong(const Evidence *evidence, const Difference *word, const Block *owner,
                           Diagnosis *diagnosis) {
    const Event *store = last_store(evidence, word->offset, SIZE_MAX);
    Message deed = MESSAGE(DID_NOT_SET_LINK, {word->offset});
    size_t link_here = word->wanted - evidence->heap.base + NEXT_FIELD;
    const Event *leading_here = last_store(evidence, link_here, SIZE_MAX);
    if (owner != NULL && word->offset == owner->offset + PREV_FIELD && leading_here > store) {
        return found_missing(evidence, diagnosis, deed, leading_here, NEEDS_LINK_BACK);
    }
    if (store != NULL) {
        return found_store(diagnosis, store, WRONG_VALUE, NO_CAUSE);
    }
    if (owner != NULL) {
        store = store_to_links(evidence, owner->offset);
        store = store != NULL ? store : store_that_made(evidence, owner->offset);
    }
    return found_missing(evidence, diagnosis, deed, store, NO_MESSAGE);
}

/* Goes from the most telling cause to the least. */
bool find_wrong_link(const Evidence *evidence, const Difference *word, Diagnosis *diagnosis) {
    const Blocks *blocks = &evidence->nearest.blocks;
    const Block *owner = block_holding(blocks, word->offset);
    size_t link = word_at(evidence, word->offset, evidence->end);
    size_t target = link - evidence->heap.base;
    const Block *reached = block_starting(blocks, target);
    const Event *store = last_store(evidence, word->offset, SIZE_MAX);
    if (store != NULL && reached != NULL && reached->is_used && reached->made_by == 0) {
        return found_store(diagnosis, store, WRONG_VALUE, MESSAGE(LISTS_A_USED_BLOCK));
    }
    const Block *given = &evidence->nearest.given;
    size_t end = target + (tag_at(evidence, target, evidence->end) & SIZE_BITS);
    if (target > given->offset && target < end && end == block_end(given) && store != NULL &&
        store_that_made(evidence, target) != NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_CUT, {given->offset}),
                             store_that_made(evidence, target), STILL_COVERS_REMAINDER);
    }
    if (store == NULL && find_link_elsewhere(evidence, word, diagnosis)) {
        return true;
    }
    if (owner != NULL && !is_linked(evidence, owner->offset, evidence->end)) {
        return find_why_unlisted(evidence, owner, word->offset, diagnosis);
    }
    if (word->step == STEP_UNLIST && is_linked(evidence, target, evidence->end)) {
        return find_why_stale(evidence, target, diagnosis);
    }
    const Block *wanted = block_starting(blocks, word->wanted - evidence->heap.base);
    bool skips_a_block = wanted != NULL && !is_linked(evidence, wanted->offset, evidence->end);
    if (skips_a_block && (link == 0 || is_header(evidence, target))) {
        return find_why_unlisted(evidence, wanted, word->offset, diagnosis);
    }
    return find_why_wrong(evidence, word, owner, diagnosis);
}

/* ---- In an own layout ---- */

/* If the request wrote only one of the two links, the other is the one that it forgot. */
static bool find_disagreement(const Evidence *evidence, Diagnosis *diagnosis) {
    const EarlierFault *fault = &evidence->earlier;
    const Event *there = last_store(evidence, fault->link, 0);
    const Event *back = last_store(evidence, fault->link_back, 0);
    const Event *written = there > back ? there : back;
    bool links_to_itself =
        is_within(fault->link_back, fault->block, evidence->tag_size + LINK_BYTES);
    if (links_to_itself && find_unlinking(evidence, fault->block) != NULL) {
        return found_still_listed(evidence, fault->block, diagnosis);
    }
    if (there != NULL && (links_to_itself || back != NULL)) {
        return found_store(diagnosis, links_to_itself ? there : written, WRONG_VALUE,
                           MESSAGE(links_to_itself ? LINKS_TO_ITSELF : NEEDS_LINK_BACK));
    }
    if (written == NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_LIST, {fault->block}),
                             store_that_took(evidence, fault->link_back), NEEDS_LINK_BACK);
    }
    const Block *holder = block_at_or_before(&evidence->after, offset_of(evidence, written));
    const Event *unlinking =
        there == NULL && holder != NULL ? find_unlinking(evidence, holder->offset) : NULL;
    size_t forgotten = there != NULL ? fault->link_back : fault->link;
    return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_SET_LINK, {forgotten}),
                         unlinking != NULL ? unlinking : written, NEEDS_LINK_BACK);
}

bool find_link_left(const Evidence *evidence, Diagnosis *diagnosis) {
    const EarlierFault *fault = &evidence->earlier;
    const Event *store = last_store(evidence, fault->link, 0);
    bool wrote_a_link = store != NULL && hits(evidence, store, FIELD_NONE);
    switch (fault->kind) {
    case EARLIER_STILL_LISTED:
        return found_still_listed(evidence, fault->block, diagnosis);
    case EARLIER_NOT_LISTED:
    case EARLIER_WRONG_LINK:
        if (wrote_a_link && (!is_copy(store) || fault->kind == EARLIER_WRONG_LINK)) {
            return found_store(diagnosis, store, WRONG_VALUE, NO_CAUSE);
        }
        return found_not_listed(evidence, fault->block, fault->link, diagnosis);
    case EARLIER_LINKS_DISAGREE:
        return find_disagreement(evidence, diagnosis);
    case EARLIER_JUNK:
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_WRITE_WORD, {fault->link}),
                             last_store(evidence, fault->link - evidence->tag_size, 0), READ_JUNK);
    case EARLIER_TINY_BLOCK:
        store = store_that_made(evidence, fault->block);
        return store != NULL &&
               found_store(diagnosis, store, WRONG_VALUE,
                           MESSAGE(NO_ROOM_FOR_LINKS, {size_written(evidence, store)}));
    default:
        return false;
    }
}
