/* The fault lies in what the call returned, or in its returning without having done anything. */
#include "judge/explain/internal.h"

/* The worker frees what mm_realloc returns for size 0. Returns that call, or NULL. */
static const Entry *freeing_of_result(const Inquiry *inquiry) {
    const Recording *recording = &inquiry->recording;
    if (inquiry->request.kind != REQUEST_REALLOC) {
        return NULL;
    }
    for (size_t i = 0; i < recording->entry_count; i++) {
        bool is_called_by_the_worker = recording->entries[i].chain.returns[1] == 0;
        if (recording->entries[i].helper == HELPER_FREE && is_called_by_the_worker) {
            return &recording->entries[i];
        }
    }
    return NULL;
}

/* Without a format, any place in the heap may be one. */
static bool is_used_payload(const Inquiry *inquiry, size_t offset, size_t time) {
    if (!inquiry->has_blocks) {
        return offset < inquiry->heap.size;
    }
    size_t header = tag_at(inquiry, offset - inquiry->tag_size, time);
    return is_header(inquiry, offset - inquiry->tag_size) && (header & USED_BIT) != 0;
}

/* The function ran off its end, or mm_realloc returned junk for size 0. */
bool find_no_result(const Inquiry *inquiry, Finding *finding) {
    const Recording *recording = &inquiry->recording;
    const Entry *freeing = freeing_of_result(inquiry);
    bool has_ended = !inquiry->died || freeing != NULL;
    if (!has_ended || inquiry->request.kind == REQUEST_FREE) {
        return false;
    }
    if (recording->last_return.returns[0] == 0) {
        const Chain *end = freeing != NULL ? &recording->last_exit : &recording->last_step;
        return found_place(finding, end, CAUSE(RAN_OFF_THE_END), CAUSE(NO_RETURN));
    }
    if (freeing == NULL) {
        return false;
    }
    if (is_used_payload(inquiry, freeing->argument - inquiry->heap.base, freeing->time)) {
        return false;
    }
    return found_return(inquiry, finding, CAUSE(JUNK_FOR_SIZE_ZERO, {freeing->argument}));
}

/* Tells a function that is not written yet from one that gives up too early. */
static bool found_idle_call(const Inquiry *inquiry, Finding *finding) {
    /* An own layout may keep its lists' heads in variables. */
    bool has_read_a_variable = !inquiry->is_blockinfo && inquiry->recording.last_access.size > 0;
    bool has_looked = inquiry->recording.load_count > 0 || has_read_a_variable;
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

/* Whether the call marked any block as used. */
static bool took_a_block(const Inquiry *inquiry) {
    FOR_EACH_STORE(store, inquiry) {
        bool is_of_a_block =
            field_hit(inquiry, store).kind == FIELD_HEADER && !hits_end_marker(inquiry, store);
        bool sets_used = marks_used(store) && (bits_changed(store) & USED_BIT) != 0;
        if (is_of_a_block && sets_used) {
            return true;
        }
    }
    return false;
}

/* Whether the result is the payload of a free block that was too small for the request. */
static bool took_a_small_block(const Inquiry *inquiry) {
    if (!inquiry->has_blocks || heap_grew(inquiry)) {
        return false;
    }
    const Block *taken = block_starting(&inquiry->before, inquiry->result - inquiry->tag_size);
    if (taken == NULL || taken->is_used) {
        return false;
    }
    return taken->size < inquiry->request.size + format_overhead(inquiry->heap.format);
}

/* Says how the call came to return what it did. */
static Message diagnose_result(const Inquiry *inquiry) {
    size_t result = inquiry->result;
    const Block *block = block_starting(&inquiry->after, result - inquiry->tag_size);
    bool gave_null = inquiry->failure.fault == FAULT_NULL_RESULT;
    if (gave_null && took_a_block(inquiry)) {
        return CAUSE(NULL_AFTER_TAKING);
    }
    if (result == NOWHERE) {
        bool had_got_room = gave_null && heap_grew(inquiry);
        return CAUSE(had_got_room ? NULL_AFTER_GROWING : NO_MESSAGE);
    }
    if (result == inquiry->argument) {
        bool is_freed = block == NULL || !block->is_used;
        bool has_moved = is_freed && took_a_block(inquiry);
        return CAUSE(has_moved ? OLD_ADDRESS_AFTER_MOVE : OLD_ADDRESS_WITHOUT_ROOM);
    }
    if (is_header(inquiry, result)) {
        return CAUSE(RETURNED_THE_HEADER);
    }
    if (inquiry->failure.fault == FAULT_BLOCK_TOO_SMALL || took_a_small_block(inquiry)) {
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
    bool lacks_header = size_written(store) == size && size > SMALLEST_BLOCK;
    Message cause = CAUSE(lacks_header ? NO_ROOM_FOR_HEADER : SIZE_WORKED_OUT_TOO_SMALL);
    bool is_nearly_enough = size_written(store) > size;
    if (is_nearly_enough) {
        return found_size(inquiry, finding, store, cause);
    }
    return found_store(finding, store, cause);
}

/* Whether the call wrote a header before the address that it returned. */
static bool has_made_its_block(const Inquiry *inquiry) {
    bool is_nearest = inquiry->nearest.given.offset + inquiry->tag_size == inquiry->result;
    return is_nearest && (inquiry->nearest.missed & STEP_MARK_USED) == 0;
}

/* Whether the call changed nothing, though it had work to do. */
static bool was_idle(const Inquiry *inquiry) {
    if (inquiry->recording.store_count > 0 || inquiry->heap.size != inquiry->before.heap_size) {
        return false;
    }
    Fault fault = inquiry->failure.fault;
    bool did_not_free = fault == FAULT_LEAK && inquiry->request.kind == REQUEST_FREE;
    return fault == FAULT_NULL_RESULT || did_not_free;
}

static bool is_about_the_returned_block(const Inquiry *inquiry) {
    return inquiry->failure.block + inquiry->tag_size == inquiry->result;
}

/* Whether the failure lies in the address that was returned, and not in a word of the heap. */
static bool is_fault_of_result(const Inquiry *inquiry) {
    const Failure *failure = &inquiry->failure;
    if (failure->suspect_count == 0 && failure->fault != FAULT_END_MARKER) {
        return true;
    }
    switch (failure->fault) {
    case FAULT_BLOCK_TOO_SMALL:
        return is_about_the_returned_block(inquiry);
    case FAULT_NOT_A_PAYLOAD:
        return failure->block == inquiry->result && !has_made_its_block(inquiry);
    case FAULT_LIVE_BUT_FREE: {
        bool gave_the_old_address =
            is_about_the_returned_block(inquiry) && inquiry->result == inquiry->argument;
        return gave_the_old_address && took_a_block(inquiry);
    }
    default:
        return false;
    }
}

bool find_bad_result(const Inquiry *inquiry, Finding *finding) {
    if (was_idle(inquiry)) {
        return found_idle_call(inquiry, finding);
    }
    bool is_too_small =
        inquiry->failure.fault == FAULT_BLOCK_TOO_SMALL && is_about_the_returned_block(inquiry);
    if (is_too_small && find_short_size(inquiry, finding)) {
        return true;
    }
    if (!is_fault_of_result(inquiry)) {
        return false;
    }
    return found_return(inquiry, finding, diagnose_result(inquiry));
}
