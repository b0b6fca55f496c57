/* Headers that are written with a size that no sound heap could have there. */
#include "mdriver/explain/internal.h"

#define SPARE_BIT ((size_t)4)

/* Whether a block could end there: at a header of before, or at one that this call writes. */
static bool is_border(const Inquiry *inquiry, size_t offset) {
    bool found = block_starting(&inquiry->before, offset) != NULL;
    FOR_EACH_STORE(store, inquiry) {
        bool writes_a_size = store->new_word - WORD < inquiry->heap.size;
        found |= offset + WORD == store->heap_size;
        found |= offset_of(inquiry, store) == offset && writes_a_size;
    }
    return found;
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
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        const Access *load = load_at(inquiry, i);
        bool is_between = load->time > store->time && load->time <= last->time;
        reads += load->address == store->address && is_between ? 1 : 0;
    }
    size_t changes = 0; /* Each change to the word, as with +=, reads it once. */
    for (const Access *other = store + 1; other <= last; other++) {
        changes += other->address == store->address ? 1 : 0;
    }
    return reads <= changes;
}

/* The size is possible in itself, but ends in the wrong place. */
static Message diagnose_end(const Inquiry *inquiry, size_t offset, size_t end) {
    const Block *around = block_holding(&inquiry->before, end + SMALLEST_BLOCK / 2);
    const Block *split = block_holding(&inquiry->before, offset);
    bool has_grown = inquiry->heap.size > inquiry->before.heap_size;
    bool is_inside_a_block = split != NULL && split->offset < offset;
    bool is_remainder = is_inside_a_block && inquiry->request.kind == REQUEST_MALLOC && !has_grown;
    size_t border = inquiry->heap.size - WORD;
    if (is_remainder) {
        border = split->offset + block_size(split);
    } else if (around != NULL && end + SMALLEST_BLOCK < inquiry->heap.size) {
        border = around->offset;
    }
    size_t miss = larger(border, end) - smaller(border, end);
    bool is_telling = miss <= 2 * WORD || (is_remainder && miss < GIB);
    if (miss == 0 || !is_telling || border <= offset) {
        return CAUSE(NO_MESSAGE);
    }
    return CAUSE(border < end ? ENDS_TOO_LATE : ENDS_TOO_EARLY, {border, miss});
}

static Message diagnose_small_size(const Inquiry *inquiry, const Access *store) {
    size_t offset = offset_of(inquiry, store);
    size_t size = store->new_word & SIZE_BITS;
    bool is_new =
        block_starting(&inquiry->before, offset) == NULL && offset + WORD != inquiry->result;
    bool had_a_size = store->old_word >= WORD && store->old_word < inquiry->heap.size;
    if (size == 0 && (!is_new || had_a_size)) {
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

static Message diagnose_size(const Inquiry *inquiry, const Access *store) {
    size_t size = store->new_word & SIZE_BITS;
    if (size > -GIB) {
        return CAUSE(size < -WORD ? SIZE_BELOW_ZERO : NO_MESSAGE, {-size});
    }
    if (store->size < WORD) {
        return CAUSE(PART_OF_WORD, {store->size});
    }
    bool keeps_high_bits = (store->old_word ^ store->new_word) < inquiry->heap.size;
    if (store->old_word > inquiry->heap.size && keeps_high_bits) {
        return CAUSE(BIT_SET_IN_JUNK);
    }
    Message cause = size < SMALLEST_BLOCK ? diagnose_small_size(inquiry, store) : CAUSE(NO_MESSAGE);
    if (cause.id != NO_MESSAGE) {
        return cause;
    }
    size_t changed = store->old_word ^ store->new_word;
    bool was_given_unrounded = inquiry->request.size % WORD != 0 && changed >= WORD;
    if ((size & SPARE_BIT) != 0 && (store->new_word & USED_BIT) != 0 && !was_given_unrounded) {
        return CAUSE(SPARE_BIT_SET);
    }
    if (size % inquiry->heap.alignment != 0) {
        return CAUSE(SIZE_UNALIGNED);
    }
    return diagnose_end(inquiry, offset_of(inquiry, store), offset_of(inquiry, store) + size);
}

/* Whether the store is meant to give a block its size. */
static bool writes_a_size(const Inquiry *inquiry, const Access *store) {
    size_t size = store->new_word & SIZE_BITS;
    bool is_marker = offset_of(inquiry, store) + WORD == store->heap_size;
    bool is_link = store->new_word - inquiry->heap.base < inquiry->heap.size;
    bool is_null_link = store->new_word == 0 && store->old_word - WORD >= inquiry->heap.size;
    if (field_hit(inquiry, store).kind != FIELD_HEADER || is_marker || is_link || is_null_link) {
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
    size_t size = store->new_word & SIZE_BITS;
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
    return old_size - size < SMALLEST_BLOCK &&
           found_store(finding, store,
                       CAUSE(REMAINDER_TOO_SMALL, {old_size - size, SMALLEST_BLOCK}));
}
