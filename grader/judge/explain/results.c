/* The fault lies in the block that the call chose, in what it returned, or in its doing nothing. */
#include "judge/explain/diagnosis.h"

/* As in: fits(block) returns size_of(block), which returns read_word(block). */
#define HELPERS_IN_A_TEST 3

/* Without a format, any place in the heap may be one. */
static bool is_used_payload(const Evidence *evidence, size_t offset, const Event *time) {
    size_t header = offset - evidence->tag_size;
    bool is_used = is_header(evidence, header) && (tag_at(evidence, header, time) & USED_BIT) != 0;
    return evidence->has_blocks ? is_used : offset < evidence->heap.size;
}

/* The function ran off its end, or mm_realloc returned junk for size 0. */
bool find_no_result(const Evidence *evidence, Diagnosis *diagnosis) {
    const Event *end = outermost_return(evidence);
    if (end == NULL || evidence->request.kind == REQUEST_FREE) {
        return false;
    }
    if (token_is(token_at_site(evidence->code, end->site), "}")) {
        return found_event(diagnosis, end, WRONG_PATH, GOT_THIS_FAR, MESSAGE(NO_RETURN));
    }
    /* The worker frees what mm_realloc returns for size 0. */
    bool is_freed = evidence->request.kind == REQUEST_REALLOC && evidence->request.size == 0 &&
                    end->kind == EVENT_VARIABLE && end->value != 0;
    return is_freed && !is_used_payload(evidence, end->value - evidence->heap.base, end) &&
           found_return(evidence, diagnosis, WRONG_VALUE,
                        MESSAGE(JUNK_FOR_SIZE_ZERO, {end->value}));
}

/* ---- The wrong block ---- */

/* The block of before that the call has begun to hand out, or NULL. */
static const Block *block_taken(const Evidence *evidence) {
    size_t tag = evidence->tag_size;
    if (!evidence->has_blocks || heap_grew(evidence) || evidence->request.kind != REQUEST_MALLOC) {
        return NULL;
    }
    if (evidence->result != NOWHERE) {
        return block_starting(&evidence->before, evidence->result - tag);
    }
    FOR_EACH_STORE(store, evidence) {
        if (hits(evidence, store, FIELD_HEADER) && marks_used(store) &&
            bits_changed(store) != PRECEDING_USED_BIT) {
            return block_starting(&evidence->before, offset_of(evidence, store));
        }
    }
    return NULL;
}

/* Whether the statement read that word, or a number that was got from it within so many steps. */
static bool goes_by_word(const Evidence *evidence, const Event *event, size_t offset,
                         size_t steps) {
    FOR_EACH_INPUT(input, evidence, event) {
        const Event *maker = input->kind == EVENT_LOAD ? maker_of(evidence, input) : input;
        bool goes_on = maker != NULL && steps > 0 && !holds_pointer(evidence, input);
        if (offset_of(evidence, input) == offset ||
            (goes_on && goes_by_word(evidence, maker, offset, steps - 1))) {
            return true;
        }
    }
    return false;
}

/* Blames the test by which a search settled on a block that is in use, or is too small. */
bool find_wrong_choice(const Evidence *evidence, Diagnosis *diagnosis) {
    const Block *block = block_taken(evidence);
    if (block == NULL || block->size == 0 || (!block->is_used && block->size >= evidence->needed)) {
        return false;
    }
    FOR_EACH_EVENT(test, evidence) {
        bool asks_too_little = helper_called(evidence, test) == HELPER_SEARCH &&
                               first_argument(evidence, test) < evidence->needed;
        if (test == evidence->stores[0] || (asks_too_little && evidence->has_lists)) {
            break;
        }
        bool is_of_loop = !token_is(token_at_site(evidence->code, test->site), "if");
        bool is_choice = test->kind == EVENT_TEST && (test->value != 0) != is_of_loop &&
                         !is_in_given_helper(evidence, test);
        if (is_choice && goes_by_word(evidence, test, block->offset, HELPERS_IN_A_TEST)) {
            MessageId cause = block->is_used ? CHOSE_A_USED_BLOCK : NO_MESSAGE;
            return found_event(diagnosis, test, WRONG_VALUE, CHOSEN_HERE,
                               MESSAGE(cause, {block->offset}));
        }
    }
    return false;
}

/* ---- The wrong result ---- */

/* Tells a function that is not written yet from one that gives up too early. */
static bool found_idle_call(const Evidence *evidence, Diagnosis *diagnosis) {
    bool is_unwritten = is_stub(function_at(evidence->code, evidence->end[-1].site));
    MessageId cause = is_unwritten ? NOT_WRITTEN_YET : RETURNS_WITHOUT_CHANGE;
    if (evidence->request.kind == REQUEST_FREE) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_FREE), NULL, cause);
    }
    return found_return(evidence, diagnosis, WRONG_PATH, MESSAGE(cause));
}

/* Whether the call marked any block as used. */
static bool took_a_block(const Evidence *evidence) {
    FOR_EACH_STORE(store, evidence) {
        bool is_of_a_block =
            hits(evidence, store, FIELD_HEADER) && !hits_end_marker(evidence, store);
        bool sets_used = marks_used(store) && (bits_changed(store) & USED_BIT) != 0;
        if (is_of_a_block && sets_used) {
            return true;
        }
    }
    return false;
}

/* Says how the call came to return what it did. */
static Message diagnose_result(const Evidence *evidence) {
    size_t result = evidence->result;
    const Block *block = block_starting(&evidence->after, result - evidence->tag_size);
    bool gave_null = evidence->failure.fault == FAULT_NULL_RESULT;
    if (gave_null && took_a_block(evidence)) {
        return MESSAGE(NULL_AFTER_TAKING);
    }
    if (result == NOWHERE) {
        return MESSAGE(gave_null && heap_grew(evidence) ? NULL_AFTER_GROWING : NO_MESSAGE);
    }
    bool is_freed = block == NULL || !block->is_used;
    if (result == evidence->argument) {
        return MESSAGE(is_freed && took_a_block(evidence) ? OLD_ADDRESS_AFTER_MOVE : NO_MESSAGE);
    }
    if (is_header(evidence, result)) {
        return MESSAGE(RETURNED_THE_HEADER);
    }
    Event access = {.address = evidence->heap.base + result};
    return block == NULL ? diagnose_address(evidence, &access) : NO_CAUSE;
}

bool find_short_size(const Evidence *evidence, Diagnosis *diagnosis) {
    const Block *block = block_starting(&evidence->after, evidence->result - evidence->tag_size);
    const Event *store = last_store(evidence, evidence->result - evidence->tag_size, SIZE_BITS);
    Fault fault = evidence->failure.fault;
    return (fault == FAULT_BLOCK_TOO_SMALL || fault == FAULT_REALLOC_LOST_DATA) && store != NULL &&
           block != NULL && evidence->has_blocks && block->size < evidence->needed &&
           found_store(diagnosis, store, WRONG_VALUE,
                       MESSAGE(NO_ROOM_FOR_HEADER, {block->size, evidence->request.size}));
}

/* Whether the call wrote a header before the address that it returned. */
static bool has_made_its_block(const Evidence *evidence) {
    bool is_nearest = evidence->nearest.given.offset + evidence->tag_size == evidence->result;
    return is_nearest && (evidence->nearest.missed & STEP_MARK_USED) == 0;
}

/* Whether the call changed nothing, though it had work to do. */
static bool was_idle(const Evidence *evidence) {
    if (evidence->stores[0] != NULL || evidence->heap.size != evidence->before.heap_size) {
        return false;
    }
    Fault fault = evidence->failure.fault;
    bool did_not_free = fault == FAULT_LEAK && evidence->request.kind == REQUEST_FREE;
    return fault == FAULT_NULL_RESULT || did_not_free;
}

/* Whether the failure lies in the address that was returned, and not in a word of the heap. */
static bool is_fault_of_result(const Evidence *evidence) {
    const Failure *failure = &evidence->failure;
    bool is_of_its_block = failure->block + evidence->tag_size == evidence->result;
    switch (failure->fault) {
    case FAULT_BLOCK_TOO_SMALL:
        return is_of_its_block;
    case FAULT_NOT_A_PAYLOAD:
        return failure->block == evidence->result && !has_made_its_block(evidence);
    case FAULT_LIVE_BUT_FREE:
        return is_of_its_block && evidence->result == evidence->argument && took_a_block(evidence);
    default:
        return failure->suspect_count == 0 && failure->fault != FAULT_END_MARKER;
    }
}

bool find_bad_result(const Evidence *evidence, Diagnosis *diagnosis) {
    if (was_idle(evidence)) {
        return found_idle_call(evidence, diagnosis);
    }
    bool is_of_path = evidence->result == NOWHERE || evidence->result == evidence->argument;
    return is_fault_of_result(evidence) &&
           found_return(evidence, diagnosis, is_of_path ? WRONG_PATH : WRONG_VALUE,
                        diagnose_result(evidence));
}
