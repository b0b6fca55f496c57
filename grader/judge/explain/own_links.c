/* Finds the line in a request that a link has led back to. That request passed its own checks. */
#include "judge/explain/internal.h"

static bool is_in_links(const Inquiry *inquiry, const Access *access, size_t block) {
    size_t payload = block + (inquiry->has_blocks ? inquiry->tag_size : 0);
    return is_within(offset_of(inquiry, access), payload, LINK_BYTES) && !access->is_copy;
}

/* A search reads one link of a block. Only unlinking it reads two. */
static const Access *find_unlinking(const Inquiry *inquiry, size_t block) {
    const Access *first = NULL;
    FOR_EACH_LOAD(load, inquiry) {
        if (!is_in_links(inquiry, load, block)) {
            continue;
        }
        if (first != NULL && first->address != load->address) {
            return load;
        }
        first = load;
    }
    return NULL;
}

/* The store that gave the memory at `offset` to the block that it now belongs to. */
static const Access *store_that_took(const Inquiry *inquiry, size_t offset) {
    const Block *block = inquiry->has_blocks ? block_at_or_before(&inquiry->after, offset) : NULL;
    return block != NULL ? store_that_made(inquiry, block->offset) : NULL;
}

/* The request took a block, and either unlinked it wrongly or not at all. */
static bool find_still_listed(const Inquiry *inquiry, Finding *finding) {
    size_t block = inquiry->lead.block;
    const Access *unlinking = find_unlinking(inquiry, block);
    if (unlinking != NULL) {
        found_place(finding, &unlinking->chain, CAUSE(UNLINKED_HERE),
                    CAUSE(LINK_LEFT_BEHIND, {block}));
        finding->missing = CAUSE(DID_NOT_CHANGE_LINK);
        return true;
    }
    bool is_returned = is_within(inquiry->result, block, inquiry->tag_size + 1);
    found_missing(inquiry, finding, DID_NOT_UNLIST_OWN, store_that_took(inquiry, block),
                  is_returned ? RETURNED_WHILE_LISTED : MERGED_WHILE_LISTED);
    return true;
}

/* The request made a free block, and gave it a wrong link, or only one, or none. */
static bool find_not_listed(const Inquiry *inquiry, Finding *finding) {
    size_t block = inquiry->lead.block;
    const Access *written = last_store(inquiry, inquiry->lead.link, 0);
    if (written != NULL && !written->is_copy && field_hit(inquiry, written).kind == FIELD_NONE) {
        return found_store(finding, written, CAUSE(LINK_TO_NO_FREE_BLOCK));
    }
    FOR_EACH_STORE(store, inquiry) {
        if (is_in_links(inquiry, store, block) && field_hit(inquiry, store).kind == FIELD_NONE) {
            found_place(finding, &store->chain, CAUSE(LINKED_HERE), CAUSE(ONE_LINK_NOT_SET));
            finding->missing = CAUSE(DID_NOT_SET_LINK, {inquiry->lead.link});
            return true;
        }
    }
    return found_missing(inquiry, finding, DID_NOT_LIST_OWN, store_that_took(inquiry, block),
                         FREE_BUT_NOT_LISTED);
}

/* If the request wrote only one of the two links, the other is the one that it forgot. */
static bool find_disagreement(const Inquiry *inquiry, Finding *finding) {
    const Lead *lead = &inquiry->lead;
    const Access *there = last_store(inquiry, lead->link, 0);
    const Access *back = last_store(inquiry, lead->link_back, 0);
    bool links_to_itself = is_within(lead->link_back, lead->block, inquiry->tag_size + LINK_BYTES);
    if (links_to_itself && find_unlinking(inquiry, lead->block) != NULL) {
        return find_still_listed(inquiry, finding);
    }
    if (links_to_itself && there != NULL) {
        return found_store(finding, there, CAUSE(LISTED_AGAIN));
    }
    if (there != NULL && back != NULL) {
        return found_store(finding, there > back ? there : back, CAUSE(NEEDS_LINK_BACK));
    }
    const Access *written = there != NULL ? there : back;
    if (written == NULL) {
        return found_missing(inquiry, finding, DID_NOT_LIST_OWN,
                             store_that_took(inquiry, lead->link_back), NEEDS_LINK_BACK);
    }
    const Block *holder = block_at_or_before(&inquiry->after, offset_of(inquiry, written));
    const Access *unlinking = NULL;
    if (there == NULL && holder != NULL) {
        unlinking = find_unlinking(inquiry, holder->offset);
    }
    if (unlinking != NULL) {
        found_place(finding, &unlinking->chain, CAUSE(UNLINKED_HERE), CAUSE(NEEDS_LINK_BACK));
    } else {
        found_place(finding, &written->chain, CAUSE(MADE_IT_NECESSARY), CAUSE(NEEDS_LINK_BACK));
    }
    finding->missing = CAUSE(DID_NOT_SET_LINK, {there != NULL ? lead->link_back : lead->link});
    return true;
}

bool find_what_led_here(const Inquiry *inquiry, Finding *finding) {
    const Lead *lead = &inquiry->lead;
    if (lead->kind == LEAD_STILL_LISTED) {
        return find_still_listed(inquiry, finding);
    }
    if (lead->kind == LEAD_NOT_LISTED) {
        return find_not_listed(inquiry, finding);
    }
    if (lead->kind == LEAD_LINKS_DISAGREE) {
        return find_disagreement(inquiry, finding);
    }
    if (lead->kind == LEAD_WRONG_LINK) {
        const Access *store = last_store(inquiry, lead->link, 0);
        return store != NULL && found_store(finding, store, CAUSE(LINK_TO_NO_FREE_BLOCK));
    }
    if (lead->kind == LEAD_LEFT_JUNK) {
        found_missing(inquiry, finding, DID_NOT_WRITE_WORD, NULL, READ_JUNK);
        finding->missing.numbers[0] = lead->link;
        return true;
    }
    if (lead->kind == LEAD_TINY_BLOCK) {
        const Access *store = store_that_made(inquiry, lead->block);
        return store != NULL &&
               found_size(inquiry, finding, store, CAUSE(NO_ROOM_FOR_LINKS, {size_written(store)}));
    }
    return false;
}
