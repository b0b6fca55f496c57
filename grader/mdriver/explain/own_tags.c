/* Finds what became of the headers and footers of an own format: a tag was written with a wrong
 * value, or somewhere else, or not at all. */
#include "mdriver/explain/internal.h"

static size_t size_stored(const Inquiry *inquiry, const Access *store) {
    return store->new_word & SIZE_BITS & ~inquiry->heap.format->ignored_bits;
}

static bool is_link_value(const Inquiry *inquiry, const Access *store) {
    return store->new_word - inquiry->heap.base < inquiry->heap.size;
}

/* Whether a block of that size would take in a payload that is in use, other than the call's own.
 */
static bool covers_a_payload(const Inquiry *inquiry, size_t block, size_t size) {
    const Block *payload = payload_hit(inquiry, block, size);
    if (payload != NULL && payload->offset == inquiry->argument && payload->offset > block) {
        payload = payload_hit(inquiry, block, payload->offset - block);
    }
    return payload != NULL && payload->offset != inquiry->argument;
}

/* What is wrong with a header whatever comes after it, or NO_MESSAGE. */
static Message diagnose_header(const Inquiry *inquiry, const Access *store) {
    size_t block = offset_of(inquiry, store);
    size_t size = size_stored(inquiry, store);
    size_t room = store->heap_size - inquiry->tag_size - block;
    const Block *was = block_starting(&inquiry->before, block);
    bool is_anothers = was != NULL && block_is_used(was) && block_size(was) > 0 &&
                       block + inquiry->tag_size != inquiry->argument;
    if (is_anothers) {
        bool is_kept = size == block_size(was) && (store->new_word & USED_BIT) != 0;
        return CAUSE(is_kept ? NO_MESSAGE : CHANGES_USED_HEADER, {block});
    }
    if (room == 0 || is_link_value(inquiry, store)) {
        return CAUSE(NO_MESSAGE);
    }
    if (size > room) {
        return CAUSE(RUNS_OFF_THE_HEAP, {block, size, room});
    }
    return CAUSE(size > 0 && covers_a_payload(inquiry, block, size) ? COVERS_USED_BLOCK
                                                                    : NO_MESSAGE);
}

bool find_own_misstep(const Inquiry *inquiry, Finding *finding) {
    FOR_EACH_STORE(store, inquiry) {
        if (find_stray_store(inquiry, store, finding)) {
            return true;
        }
        size_t offset = offset_of(inquiry, store);
        bool is_last_word = store->size == inquiry->tag_size &&
                            last_store(inquiry, offset, ~PRECEDING_USED_BIT) == store;
        bool changes_block = (store->old_word ^ store->new_word) != PRECEDING_USED_BIT;
        if (!is_last_word || !changes_block || field_hit(inquiry, store).kind != FIELD_HEADER) {
            continue;
        }
        Message cause = diagnose_header(inquiry, store);
        if (cause.id != NO_MESSAGE) {
            return found_store(finding, store, cause);
        }
    }
    return false;
}

static bool is_own_header(const Inquiry *inquiry, const Difference *tag) {
    const Span *span = span_holding(&inquiry->nearest.outline, tag->offset);
    return span == NULL || span->offset == tag->offset;
}

static Message diagnose_value(const Inquiry *inquiry, const Difference *tag, const Access *store) {
    size_t size = size_stored(inquiry, store);
    size_t wanted = tag->wanted & SIZE_BITS;
    if (store->size != inquiry->tag_size || offset_of(inquiry, store) != tag->offset ||
        is_link_value(inquiry, store)) {
        return CAUSE(is_own_header(inquiry, tag) ? OVERWRITES_HEADER : OVERWRITES_FOOTER,
                     {tag->offset});
    }
    if (size != wanted) {
        const Span *span = span_holding(&inquiry->nearest.outline, tag->offset);
        if (span == NULL) {
            return CAUSE(MARKER_HAS_A_SIZE);
        }
        return is_own_header(inquiry, tag)
                   ? CAUSE(WRONG_SIZE, {tag->offset, size, wanted})
                   : CAUSE(FOOTER_HAS_OTHER_SIZE, {span->offset, size, wanted});
    }
    if (((store->new_word ^ tag->wanted) & USED_BIT) != 0) {
        return CAUSE((tag->wanted & USED_BIT) != 0 ? SAYS_FREE_WRONGLY : SAYS_USED_WRONGLY);
    }
    return CAUSE((tag->wanted & PRECEDING_USED_BIT) != 0 ? PRECEDING_BIT_CLEAR : PRECEDING_BIT_SET);
}

static bool is_tag_place(const Inquiry *inquiry, size_t offset) {
    const Span *span = span_holding(&inquiry->nearest.outline, offset);
    return span == NULL ? offset >= inquiry->heap.format->first_block
                        : offset == span->offset || offset + inquiry->tag_size == span_end(span);
}

static bool has_taken_a_block(const Inquiry *inquiry, size_t time) {
    FOR_EACH_STORE(store, inquiry) {
        bool says_used = (store->new_word & USED_BIT) != 0 && size_stored(inquiry, store) > 0;
        bool is_new = ((store->old_word ^ store->new_word) & ~PRECEDING_USED_BIT) != 0;
        if (store->time < time && says_used && is_new && store->new_word < inquiry->heap.size) {
            return true;
        }
    }
    return false;
}

/* It marks the heap's new space as one free block, as growing does. */
static bool is_of_growth(const Inquiry *inquiry, const Access *store) {
    size_t end = store->heap_size - inquiry->tag_size;
    size_t offset = offset_of(inquiry, store);
    size_t size = size_stored(inquiry, store);
    size_t growth = store->heap_size - inquiry->before.heap_size;
    bool is_at_the_end = offset + size == end || offset + inquiry->tag_size == end;
    bool is_free = (store->new_word & USED_BIT) == 0;
    return growth > 0 && size >= growth && is_at_the_end && is_free &&
           !has_taken_a_block(inquiry, store->time);
}

/* A store of the value that this tag lacks, to a place where no tag belongs. */
static const Access *find_astray(const Inquiry *inquiry, const Difference *tag) {
    size_t bits_due = tag_at(inquiry, tag->offset, AT_THE_END) ^ tag->wanted;
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        bool has_value =
            (store->new_word | PRECEDING_USED_BIT) == (tag->wanted | PRECEDING_USED_BIT);
        bool has_change = bits_due <= TAG_BITS && (store->old_word ^ store->new_word) == bits_due;
        bool is_misplaced = !is_tag_place(inquiry, offset) && !is_of_growth(inquiry, store);
        if (!store->is_copy && is_misplaced && (has_value || has_change)) {
            return store;
        }
    }
    return NULL;
}

/* The store that tried to give the tag its last value. One that was right when it was made does not
 * count: the write that should have followed is missing. */
static const Access *store_meant_for(const Inquiry *inquiry, const Difference *tag) {
    size_t wrong_bits = heap_read_tag(&inquiry->heap, tag->offset) ^ tag->wanted;
    const Access *store = last_store(inquiry, tag->offset,
                                     wrong_bits == PRECEDING_USED_BIT ? 0 : ~PRECEDING_USED_BIT);
    store = store != NULL ? store : last_store(inquiry, tag->offset, 0);
    if (store == NULL || is_of_growth(inquiry, store)) {
        return NULL;
    }
    return store;
}

static bool found_missing_tag(const Inquiry *inquiry, const Difference *tag, Finding *finding) {
    const Outline *outline = &inquiry->nearest.outline;
    const Span *span = span_holding(outline, tag->offset);
    const Span *preceding = span_holding(outline, tag->offset - 1);
    size_t wrong_bits = heap_read_tag(&inquiry->heap, tag->offset) ^ tag->wanted;
    const Access *nearest = NULL;
    MessageId deed = span == NULL ? DID_NOT_END_HEAP : DID_NOT_WRITE_OWN_HEADER;
    if (span != NULL && span->offset != tag->offset) {
        deed = DID_NOT_WRITE_FOOTER;
        nearest = last_store(inquiry, span->offset, 0);
    } else if (wrong_bits == PRECEDING_USED_BIT) {
        deed = DID_NOT_TELL;
    } else if (span != NULL) {
        nearest = last_store(inquiry, span_end(span) - inquiry->tag_size, 0);
    }
    if (nearest == NULL && preceding != NULL) {
        nearest = last_store(inquiry, preceding->offset, 0);
    }
    if (span != NULL && nearest != NULL && is_of_growth(inquiry, nearest)) {
        nearest = NULL;
    }
    found_missing(inquiry, finding, deed, nearest, NO_MESSAGE);
    finding->missing.numbers[0] = tag->offset;
    return true;
}

/* mm_realloc is done with the old block, and has not touched its header. */
static bool has_left_old_block(const Inquiry *inquiry) {
    size_t block = inquiry->argument - inquiry->tag_size;
    bool is_leaked = inquiry->failure.fault == FAULT_LEAK && inquiry->failure.block == block;
    return inquiry->request.kind == REQUEST_REALLOC && is_leaked &&
           store_that_made(inquiry, block) == NULL;
}

bool find_wrong_tag(const Inquiry *inquiry, Finding *finding) {
    const Differences *tags = &inquiry->nearest.differences;
    if (has_left_old_block(inquiry)) {
        return found_missing(inquiry, finding, DID_NOT_FREE_OLD, NULL, OLD_BLOCK_NOT_FREED);
    }
    Finding earliest = {0};
    for (const Difference *tag = tags->items; tag < tags->items + tags->count; tag++) {
        const Access *store = store_meant_for(inquiry, tag);
        const Access *astray = store == NULL ? find_astray(inquiry, tag) : NULL;
        const Access *wrong = store != NULL ? store : astray;
        if (wrong != NULL && (earliest.wrong == NULL || wrong < earliest.wrong)) {
            found_store(&earliest, wrong,
                        store != NULL ? diagnose_value(inquiry, tag, store)
                                      : diagnose_landing(inquiry, astray, tag->offset));
        }
    }
    if (earliest.wrong != NULL) {
        *finding = earliest;
        return true;
    }
    return tags->count > 0 && found_missing_tag(inquiry, tags->items, finding);
}
