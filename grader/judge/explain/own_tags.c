/* Finds what became of the headers and footers of an own format: a tag was written with a wrong
 * value, or somewhere else, or not at all. */
#include "judge/explain/internal.h"

static size_t size_stored(const Inquiry *inquiry, const Access *store) {
    return size_written(store) & ~inquiry->heap.format->ignored_bits;
}

/* Whether a block of that size would take in a live payload, other than the call's own. */
static bool covers_a_payload(const Inquiry *inquiry, size_t block, size_t size) {
    const Block *payload = payload_hit(inquiry, block, size);
    if (payload == NULL) {
        return false;
    }
    if (payload->offset != inquiry->argument) {
        return true;
    }
    /* That was the last one in the range. Another may lie before it. */
    return payload->offset > block && payload_hit(inquiry, block, payload->offset - block) != NULL;
}

/* The used block that started there, unless it is the call's own or the end marker; or NULL. */
static const Block *bystander_at(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_starting(&inquiry->before, offset);
    if (block == NULL || offset + inquiry->tag_size == inquiry->argument) {
        return NULL;
    }
    bool is_in_use = block->is_used && block->size > 0;
    return is_in_use ? block : NULL;
}

/* What is wrong with a header whatever comes after it, or NO_MESSAGE. */
static Message diagnose_header(const Inquiry *inquiry, const Access *store) {
    size_t block = offset_of(inquiry, store);
    size_t size = size_stored(inquiry, store);
    size_t room = store->heap_size - inquiry->tag_size - block;
    const Block *bystander = bystander_at(inquiry, block);
    if (bystander != NULL) {
        bool is_kept = size == bystander->size && marks_used(store);
        return CAUSE(is_kept ? NO_MESSAGE : CHANGES_USED_HEADER, {block});
    }
    if (room == 0 || points_into_heap(inquiry, store->new_word)) {
        return CAUSE(NO_MESSAGE);
    }
    if (size > room) {
        return CAUSE(RUNS_OFF_THE_HEAP, {block, size, room});
    }
    if (size > 0 && covers_a_payload(inquiry, block, size)) {
        return CAUSE(COVERS_USED_BLOCK);
    }
    return CAUSE(NO_MESSAGE);
}

/* Whether it gives a block the size and the state that the call leaves it with. */
static bool settles_a_header(const Inquiry *inquiry, const Access *store) {
    if (store->size != inquiry->tag_size || bits_changed(store) == PRECEDING_USED_BIT) {
        return false;
    }
    bool is_the_last = store_that_made(inquiry, offset_of(inquiry, store)) == store;
    return is_the_last && field_hit(inquiry, store).kind == FIELD_HEADER;
}

bool find_own_misstep(const Inquiry *inquiry, Finding *finding) {
    FOR_EACH_STORE(store, inquiry) {
        if (find_stray_store(inquiry, store, finding)) {
            return true;
        }
        if (!settles_a_header(inquiry, store)) {
            continue;
        }
        Message cause = diagnose_header(inquiry, store);
        if (cause.id != NO_MESSAGE) {
            return found_store(finding, store, cause);
        }
    }
    return false;
}

/* Says in which way the store's value is wrong for this tag. */
static Message diagnose_value(const Inquiry *inquiry, const Difference *tag, const Access *store) {
    const Block *block = block_holding(&inquiry->nearest.blocks, tag->offset);
    bool is_footer = block != NULL && block->offset != tag->offset;
    bool fills_the_tag =
        store->size == inquiry->tag_size && offset_of(inquiry, store) == tag->offset;
    if (!fills_the_tag || points_into_heap(inquiry, store->new_word)) {
        return CAUSE(is_footer ? OVERWRITES_FOOTER : OVERWRITES_HEADER, {tag->offset});
    }
    size_t size = size_stored(inquiry, store);
    size_t wanted = tag->wanted & SIZE_BITS;
    if (size != wanted) {
        if (block == NULL) {
            return CAUSE(MARKER_HAS_A_SIZE);
        }
        return CAUSE(is_footer ? FOOTER_HAS_OTHER_SIZE : WRONG_SIZE, {block->offset, size, wanted});
    }
    bool should_be_used = (tag->wanted & USED_BIT) != 0;
    if (marks_used(store) != should_be_used) {
        return CAUSE(should_be_used ? SAYS_FREE_WRONGLY : SAYS_USED_WRONGLY);
    }
    return CAUSE((tag->wanted & PRECEDING_USED_BIT) != 0 ? PRECEDING_BIT_CLEAR : PRECEDING_BIT_SET);
}

/* Whether the nearest sound heap has a header, a footer or its end marker there. */
static bool is_tag_place(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_holding(&inquiry->nearest.blocks, offset);
    if (block == NULL) {
        return offset >= inquiry->heap.format->first_block;
    }
    return offset == block->offset || offset + inquiry->tag_size == block_end(block);
}

/* Whether one of the first `time` stores has marked a block as used. */
static bool has_taken_a_block(const Inquiry *inquiry, size_t time) {
    FOR_EACH_STORE(store, inquiry) {
        bool holds_a_size = size_stored(inquiry, store) > 0 && store->new_word < inquiry->heap.size;
        bool is_used_tag = holds_a_size && marks_used(store);
        bool is_new = (bits_changed(store) & ~PRECEDING_USED_BIT) != 0;
        if (store->time < time && is_used_tag && is_new) {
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
    bool covers_the_growth = growth > 0 && size >= growth;
    if (!covers_the_growth || !is_at_the_end || marks_used(store)) {
        return false;
    }
    return !has_taken_a_block(inquiry, store->time);
}

/* A store of the value that this tag lacks, to a place where no tag belongs. */
static const Access *find_astray(const Inquiry *inquiry, const Difference *tag) {
    size_t bits_due = tag_at(inquiry, tag->offset, AT_THE_END) ^ tag->wanted;
    FOR_EACH_STORE(store, inquiry) {
        bool has_its_place =
            is_tag_place(inquiry, offset_of(inquiry, store)) || is_of_growth(inquiry, store);
        if (store->is_copy || has_its_place) {
            continue;
        }
        bool has_value =
            (store->new_word | PRECEDING_USED_BIT) == (tag->wanted | PRECEDING_USED_BIT);
        bool has_change = bits_due <= TAG_BITS && bits_changed(store) == bits_due;
        if (has_value || has_change) {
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
    if (store == NULL) {
        store = last_store(inquiry, tag->offset, 0);
    }
    if (store == NULL || is_of_growth(inquiry, store)) {
        return NULL;
    }
    return store;
}

/* Points to the nearest write that was made: the block's other tag, or the header before it. */
static bool found_missing_tag(const Inquiry *inquiry, const Difference *tag, Finding *finding) {
    const Blocks *blocks = &inquiry->nearest.blocks;
    const Block *block = block_holding(blocks, tag->offset);
    const Block *preceding = block_holding(blocks, tag->offset - 1);
    size_t wrong_bits = heap_read_tag(&inquiry->heap, tag->offset) ^ tag->wanted;
    const Access *nearest = NULL;
    MessageId deed = block == NULL ? DID_NOT_END_HEAP : DID_NOT_WRITE_OWN_HEADER;
    if (block != NULL && block->offset != tag->offset) {
        deed = DID_NOT_WRITE_FOOTER;
        nearest = last_store(inquiry, block->offset, 0);
    } else if (wrong_bits == PRECEDING_USED_BIT) {
        deed = DID_NOT_TELL;
    } else if (block != NULL) {
        nearest = last_store(inquiry, block_end(block) - inquiry->tag_size, 0);
    }
    if (nearest == NULL && preceding != NULL) {
        nearest = last_store(inquiry, preceding->offset, 0);
    }
    if (block != NULL && nearest != NULL && is_of_growth(inquiry, nearest)) {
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

/* Its `wrong` is NULL if no store was meant for this tag. */
static Finding wrong_store_for(const Inquiry *inquiry, const Difference *tag) {
    Finding finding = {0};
    const Access *store = store_meant_for(inquiry, tag);
    if (store != NULL) {
        found_store(&finding, store, diagnose_value(inquiry, tag, store));
        return finding;
    }
    const Access *astray = find_astray(inquiry, tag);
    if (astray != NULL) {
        found_store(&finding, astray, diagnose_landing(inquiry, astray, tag->offset));
    }
    return finding;
}

/* Blames the earliest wrong store for any tag. Only if there is none is a write missing. */
bool find_wrong_tag(const Inquiry *inquiry, Finding *finding) {
    const Differences *tags = &inquiry->nearest.differences;
    if (has_left_old_block(inquiry)) {
        return found_missing(inquiry, finding, DID_NOT_FREE_OLD, NULL, OLD_BLOCK_NOT_FREED);
    }
    Finding earliest = {0};
    for (const Difference *tag = tags->items; tag < tags->items + tags->count; tag++) {
        Finding one = wrong_store_for(inquiry, tag);
        if (one.wrong == NULL) {
            continue;
        }
        if (earliest.wrong == NULL || one.wrong < earliest.wrong) {
            earliest = one;
        }
    }
    if (earliest.wrong != NULL) {
        *finding = earliest;
        return true;
    }
    return tags->count > 0 && found_missing_tag(inquiry, tags->items, finding);
}
