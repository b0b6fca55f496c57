/* Headers that are written with a size that no sound heap could have there. */
#include "judge/explain/internal.h"

#define SPARE_BIT ((size_t)4)

/* Whether a block could end there: at a header of before, or at one that this call writes. */
static bool is_border(const Inquiry *inquiry, size_t offset) {
    FOR_EACH_STORE(store, inquiry) {
        bool is_end_of_heap = offset + WORD == store->heap_size;
        bool gets_a_size = offset_of(inquiry, store) == offset &&
                           is_within(store->new_word, WORD, inquiry->heap.size);
        if (is_end_of_heap || gets_a_size) {
            return true;
        }
    }
    return block_starting(&inquiry->before, offset) != NULL;
}

/* A size is not judged if the student's own code changes it again before it is used. */
static bool is_replaced(const Inquiry *inquiry, const Access *store) {
    const Access *last = last_store(inquiry, offset_of(inquiry, store), SIZE_BITS);
    if (last == NULL || last == store) {
        return false;
    }
    if (last->new_word >= inquiry->heap.size || is_in_given_helper(inquiry, last)) {
        return false;
    }
    size_t reads = 0;
    FOR_EACH_LOAD(load, inquiry) {
        bool is_between = load->time > store->time && load->time <= last->time;
        if (load->address == store->address && is_between) {
            reads++;
        }
    }
    size_t changes = 0; /* Each change to the word, as with +=, reads it once. */
    for (const Access *other = store + 1; other <= last; other++) {
        if (other->address == store->address) {
            changes++;
        }
    }
    return reads <= changes;
}

/* The size is possible in itself, but ends in the wrong place. */
static Message diagnose_end(const Inquiry *inquiry, size_t offset, size_t end) {
    const Block *around = block_at_or_before(&inquiry->before, end + SMALLEST_BLOCK / 2);
    const Block *split = block_at_or_before(&inquiry->before, offset);
    bool is_inside_a_block = split != NULL && split->offset < offset;
    bool is_remainder =
        is_inside_a_block && inquiry->request.kind == REQUEST_MALLOC && !heap_grew(inquiry);
    size_t border = inquiry->heap.size - WORD;
    if (is_remainder) {
        border = block_end(split);
    } else if (around != NULL && end + SMALLEST_BLOCK < inquiry->heap.size) {
        border = around->offset;
    }
    size_t miss = distance_between(border, end);
    /* A remainder must end where the block did. Any other border is a guess, so it must be close.
     */
    bool is_telling = is_remainder ? miss < GIB : miss <= 2 * WORD;
    if (miss == 0 || !is_telling || border <= offset) {
        return CAUSE(NO_MESSAGE);
    }
    return CAUSE(border < end ? ENDS_TOO_LATE : ENDS_TOO_EARLY, {border, miss});
}

/* For a size below that of the smallest block. */
static Message diagnose_small_size(const Inquiry *inquiry, const Access *store) {
    size_t offset = offset_of(inquiry, store);
    size_t size = size_written(store);
    bool is_new =
        block_starting(&inquiry->before, offset) == NULL && offset + WORD != inquiry->result;
    bool had_a_size = store->old_word >= WORD && store->old_word < inquiry->heap.size;
    bool was_a_header = !is_new || had_a_size;
    if (size == 0 && was_a_header) {
        return CAUSE(NO_SIZE_LEFT);
    }
    if (is_new && size % WORD == 0 && is_border(inquiry, offset + size)) {
        return CAUSE(REMAINDER_TOO_SMALL, {size, SMALLEST_BLOCK});
    }
    if (!is_new && size >= inquiry->request.size + WORD) {
        return CAUSE(BLOCK_BELOW_MINIMUM, {SMALLEST_BLOCK});
    }
    return CAUSE(NO_MESSAGE);
}

/* Says what is wrong with the size that this store wrote. */
static Message diagnose_size(const Inquiry *inquiry, const Access *store) {
    size_t size = size_written(store);
    bool is_below_zero = size > -GIB;
    if (is_below_zero) {
        return CAUSE(size < -WORD ? SIZE_BELOW_ZERO : NO_MESSAGE, {-size});
    }
    if (store->size < WORD) {
        return CAUSE(PART_OF_WORD, {store->size});
    }
    bool keeps_high_bits = bits_changed(store) < inquiry->heap.size;
    if (store->old_word > inquiry->heap.size && keeps_high_bits) {
        return CAUSE(BIT_SET_IN_JUNK);
    }
    if (size < SMALLEST_BLOCK) {
        Message cause = diagnose_small_size(inquiry, store);
        if (cause.id != NO_MESSAGE) {
            return cause;
        }
    }
    bool was_given_unrounded = inquiry->request.size % WORD != 0 && bits_changed(store) >= WORD;
    if ((size & SPARE_BIT) != 0 && marks_used(store) && !was_given_unrounded) {
        return CAUSE(SPARE_BIT_SET);
    }
    if (size % inquiry->heap.alignment != 0) {
        return CAUSE(SIZE_UNALIGNED);
    }
    return diagnose_end(inquiry, offset_of(inquiry, store), offset_of(inquiry, store) + size);
}

/* Whether the store is meant to give a block its size. */
static bool writes_a_size(const Inquiry *inquiry, const Access *store) {
    size_t size = size_written(store);
    if (field_hit(inquiry, store).kind != FIELD_HEADER || hits_end_marker(inquiry, store)) {
        return false;
    }
    bool held_a_size = is_within(store->old_word, WORD, inquiry->heap.size);
    bool is_null_link = store->new_word == 0 && !held_a_size;
    if (is_null_link || points_into_heap(inquiry, store->new_word)) {
        return false;
    }
    size_t tagged = offset_of(inquiry, store) + WORD - size;
    if (size > WORD && (word_at(inquiry, tagged, store->time) & SIZE_BITS) == size) {
        return false; /* It is that block's boundary tag. */
    }
    return (store->old_word & SIZE_BITS) != size || size > inquiry->heap.size;
}

bool find_bad_size(const Inquiry *inquiry, const Access *store, Finding *finding) {
    if (!writes_a_size(inquiry, store) || is_replaced(inquiry, store)) {
        return false;
    }
    size_t offset = offset_of(inquiry, store);
    size_t size = size_written(store);
    size_t old_size = store->old_word & SIZE_BITS;
    bool is_possible = size >= SMALLEST_BLOCK && size % inquiry->heap.alignment == 0 &&
                       size <= inquiry->heap.size - WORD - offset;
    if (is_possible && is_border(inquiry, offset + size)) {
        return false;
    }
    bool is_cut = block_starting(&inquiry->before, offset) != NULL && size < old_size;
    if (!is_possible || !is_cut) {
        return found_store(finding, store, diagnose_size(inquiry, store));
    }
    /* A block is cut down, and no header follows it. If one could, that is what is missing. */
    if (old_size - size >= SMALLEST_BLOCK) {
        return false;
    }
    return found_store(finding, store,
                       CAUSE(REMAINDER_TOO_SMALL, {old_size - size, SMALLEST_BLOCK}));
}
