/* The fault lies in what the call returned, or in its returning without having done anything. */
#include "mdriver/explain/internal.h"

/* The worker frees what mm_realloc returns for size 0. Returns that call, or NULL. */
static const Entry *freeing_of_result(const Inquiry *inquiry) {
    const Trail *trail = &inquiry->trail;
    for (size_t i = 0; inquiry->request.kind == REQUEST_REALLOC && i < trail->entry_count; i++) {
        if (trail->entries[i].helper == HELPER_FREE && trail->entries[i].chain.returns[1] == 0) {
            return &trail->entries[i];
        }
    }
    return NULL;
}

static bool is_used_payload(const Inquiry *inquiry, size_t offset, size_t time) {
    if (!inquiry->has_blocks) {
        return offset < inquiry->heap.size;
    }
    size_t header = tag_at(inquiry, offset - inquiry->tag_size, time);
    return is_header(inquiry, offset - inquiry->tag_size) && (header & USED_BIT) != 0;
}

bool find_no_result(const Inquiry *inquiry, Finding *finding) {
    const Trail *trail = &inquiry->trail;
    const Entry *freeing = freeing_of_result(inquiry);
    bool has_ended = !inquiry->died || freeing != NULL;
    if (!has_ended || inquiry->request.kind == REQUEST_FREE) {
        return false;
    }
    if (trail->last_return.returns[0] == 0) {
        const Chain *end = freeing != NULL ? &trail->last_exit : &trail->last_step;
        return found_place(finding, end, CAUSE(RAN_OFF_THE_END), CAUSE(NO_RETURN));
    }
    if (freeing == NULL) {
        return false;
    }
    return !is_used_payload(inquiry, freeing->argument - inquiry->heap.base, freeing->time) &&
           found_return(inquiry, finding, CAUSE(JUNK_FOR_SIZE_ZERO, {freeing->argument}));
}

static bool found_idle_call(const Inquiry *inquiry, Finding *finding) {
    /* An own layout may keep its lists' heads in variables. */
    bool has_read_a_variable = !inquiry->is_blockinfo && inquiry->trail.last_access.size > 0;
    bool has_looked = inquiry->trail.load_count > 0 || has_read_a_variable;
    MessageId cause = has_looked ? RETURNS_WITHOUT_CHANGE : RETURNS_WITHOUT_LOOKING;
    if (!traced_function_can_write(inquiry->function)) {
        cause = NOT_WRITTEN_YET;
    } else if (inquiry->request.kind == REQUEST_MALLOC && has_looked) {
        cause = TOOK_NO_BLOCK;
    }
    if (inquiry->request.kind == REQUEST_FREE) {
        return found_missing(inquiry, finding, DID_NOT_FREE, NULL, cause);
    }
    return found_return(inquiry, finding, CAUSE(cause));
}

static bool took_a_block(const Inquiry *inquiry) {
    FOR_EACH_STORE(store, inquiry) {
        bool is_marker = offset_of(inquiry, store) + inquiry->tag_size == store->heap_size;
        bool sets_used = (~store->old_word & store->new_word & USED_BIT) != 0;
        if (field_hit(inquiry, store).kind == FIELD_HEADER && sets_used && !is_marker) {
            return true;
        }
    }
    return false;
}

static Message diagnose_result(const Inquiry *inquiry) {
    size_t result = inquiry->result;
    const Block *block = block_starting(&inquiry->after, result - inquiry->tag_size);
    if (inquiry->failure.fault == FAULT_NULL_RESULT && took_a_block(inquiry)) {
        return CAUSE(NULL_AFTER_TAKING);
    }
    bool has_grown = inquiry->heap.size > inquiry->before.heap_size;
    if (result == NOWHERE) {
        return CAUSE(inquiry->failure.fault == FAULT_NULL_RESULT && has_grown ? NULL_AFTER_GROWING
                                                                              : NO_MESSAGE);
    }
    if (result == inquiry->argument) {
        bool is_freed = block == NULL || !block_is_used(block);
        return CAUSE(is_freed && took_a_block(inquiry) ? OLD_ADDRESS_AFTER_MOVE
                                                       : OLD_ADDRESS_WITHOUT_ROOM);
    }
    if (is_header(inquiry, result)) {
        return CAUSE(RETURNED_THE_HEADER);
    }
    const Block *taken = block_starting(&inquiry->before, result - inquiry->tag_size);
    bool was_small =
        inquiry->has_blocks && taken != NULL && !block_is_used(taken) &&
        block_size(taken) < inquiry->request.size + format_overhead(inquiry->heap.format);
    if (inquiry->failure.fault == FAULT_BLOCK_TOO_SMALL || (was_small && !has_grown)) {
        return CAUSE(TOOK_A_SMALL_BLOCK);
    }
    if (block != NULL) {
        return CAUSE(NO_MESSAGE);
    }
    return diagnose_address(inquiry, &(Access){.address = inquiry->heap.base + result});
}

/* The block at the result is too small. Did this call give it that size? */
static bool find_short_size(const Inquiry *inquiry, Finding *finding) {
    const Access *store = last_store(inquiry, inquiry->result - inquiry->tag_size, SIZE_BITS);
    if (store == NULL) {
        return false;
    }
    size_t size = inquiry->request.size;
    bool lacks_header = (store->new_word & SIZE_BITS) == size && size > SMALLEST_BLOCK;
    Message cause = CAUSE(lacks_header ? NO_ROOM_FOR_HEADER : SIZE_WORKED_OUT_TOO_SMALL);
    bool is_nearly_enough = (store->new_word & SIZE_BITS) > size;
    return is_nearly_enough ? found_size(inquiry, finding, store, cause)
                            : found_store(finding, store, cause);
}

/* Whether the call wrote a header before the address that it returned. */
static bool has_made_its_block(const Inquiry *inquiry) {
    bool is_nearest = inquiry->nearest.given.offset + inquiry->tag_size == inquiry->result;
    return is_nearest && (inquiry->nearest.missed & STEP_MARK_USED) == 0;
}

bool find_bad_result(const Inquiry *inquiry, Finding *finding) {
    const Failure *failure = &inquiry->failure;
    bool is_idle =
        inquiry->trail.store_count == 0 && inquiry->heap.size == inquiry->before.heap_size;
    bool gave_up = failure->fault == FAULT_NULL_RESULT ||
                   (failure->fault == FAULT_LEAK && inquiry->request.kind == REQUEST_FREE);
    if (is_idle && gave_up) {
        return found_idle_call(inquiry, finding);
    }
    bool is_about_its_block = failure->block + inquiry->tag_size == inquiry->result;
    bool is_too_small = failure->fault == FAULT_BLOCK_TOO_SMALL && is_about_its_block;
    if (is_too_small && find_short_size(inquiry, finding)) {
        return true;
    }
    bool is_no_payload = failure->fault == FAULT_NOT_A_PAYLOAD &&
                         failure->block == inquiry->result && !has_made_its_block(inquiry);
    bool is_freed = failure->fault == FAULT_LIVE_BUT_FREE && is_about_its_block &&
                    inquiry->result == inquiry->argument && took_a_block(inquiry);
    bool is_in_no_word = failure->suspect_count == 0 && failure->fault != FAULT_END_MARKER;
    bool is_bad = is_too_small || is_no_payload || is_freed || is_in_no_word;
    return is_bad && found_return(inquiry, finding, diagnose_result(inquiry));
}
