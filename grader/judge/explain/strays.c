/* Reads and writes that are in the wrong place, whatever the rest of the call does. */
#include "judge/explain/internal.h"

/* Of a header that belongs to someone else, only TAG_PRECEDING_USED may change. */
static bool damages_a_header(const Inquiry *inquiry, const Access *store) {
    size_t offset = offset_of(inquiry, store);
    const Block *was = block_starting(&inquiry->before, offset);
    bool is_old_marker = heap_grew(inquiry) && offset + WORD == inquiry->before.heap_size;
    bool is_argument = offset + WORD == inquiry->argument;
    if (was == NULL || !was->is_used) {
        return false;
    }
    if (is_old_marker || is_argument) {
        return false;
    }
    return ((store->new_word ^ block_header(was)) & ~PRECEDING_USED_BIT) != 0;
}

static Message why_header_is_damaged(const Inquiry *inquiry, const Access *store) {
    Message cause = diagnose_address(inquiry, store);
    bool is_a_stray_size = cause.id != NO_MESSAGE && store->new_word >= WORD;
    if (is_a_stray_size || is_in_given_helper(inquiry, store)) {
        return cause;
    }
    bool is_marker = offset_of(inquiry, store) + WORD == inquiry->heap.size;
    return CAUSE(is_marker ? DAMAGES_MARKER : DAMAGES_USED_HEADER);
}

/* It changes a tag in the first word of the payload that was passed in. */
static bool takes_payload_for_block(const Inquiry *inquiry, const Access *store) {
    size_t offset = offset_of(inquiry, store);
    if (offset != inquiry->argument || !changes_only_tags(store)) {
        return false;
    }
    return store->old_word > inquiry->heap.size && store->old_word == word_at(inquiry, offset, 0);
}

bool find_stray_store(const Inquiry *inquiry, const Access *store, Finding *finding) {
    FieldKind kind = field_hit(inquiry, store).kind;
    if (kind == FIELD_OUTSIDE || kind == FIELD_PAYLOAD) {
        return found_store(finding, store, diagnose_address(inquiry, store));
    }
    if (store->is_copy && inquiry->has_blocks) {
        Message cause = diagnose_address(inquiry, store);
        return cause.id != NO_MESSAGE && found_store(finding, store, cause);
    }
    if (!inquiry->is_blockinfo) {
        return false;
    }
    if (kind == FIELD_NONE && diagnose_address(inquiry, store).id == SCALED_POINTER) {
        return found_store(finding, store, diagnose_address(inquiry, store));
    }
    bool is_unaligned = offset_of(inquiry, store) % WORD != 0;
    bool is_no_field = is_unaligned || takes_payload_for_block(inquiry, store);
    if (store->size == WORD && is_no_field) {
        return found_store(finding, store, diagnose_address(inquiry, store));
    }
    return damages_a_header(inquiry, store) &&
           found_store(finding, store, why_header_is_damaged(inquiry, store));
}

/* The argument's size was read from a word near its header, and never from the header. */
bool find_misread_header(const Inquiry *inquiry, Finding *finding) {
    bool has_all_loads = inquiry->recording.load_count <= LOADS_KEPT;
    if (!inquiry->is_blockinfo || !has_all_loads || inquiry->argument == NOWHERE) {
        return false;
    }
    const Access *misread = NULL;
    FOR_EACH_LOAD(load, inquiry) {
        size_t offset = offset_of(inquiry, load);
        if (offset + WORD == inquiry->argument) {
            return false;
        }
        bool is_beside_header = is_within(offset, inquiry->argument - 2 * WORD, 3 * WORD + 1);
        bool is_in_a_helper = load->chain.returns[1] != 0;
        bool is_own_word = !is_in_a_helper && load->size == WORD && !load->is_copy;
        if (misread == NULL && is_beside_header && is_own_word) {
            misread = load;
        }
    }
    if (misread == NULL) {
        return false;
    }
    size_t offset = offset_of(inquiry, misread);
    Message cause = CAUSE(READ_BESIDE_HEADER, {offset, inquiry->argument - WORD});
    if (offset == inquiry->argument) {
        cause = CAUSE(PAYLOAD_READ_AS_HEADER);
    }
    return found_place(finding, &misread->chain, CAUSE(FIRST_WRONG_READ), cause);
}
