/* A given helper that is called wrongly fails on a line that is correct. So the call is blamed. */
#include "judge/explain/diagnosis.h"

/* Goes by the helpers' calls alone. If the links disagree, a helper itself may be at fault. */
static bool should_be_linked(const Evidence *evidence, const Event *now, size_t block) {
    const Block *was = block_starting(&evidence->before, block);
    bool listed = was != NULL && !was->is_used;
    for (const Event *call = evidence->start; call < now; call++) {
        Helper helper = helper_called(evidence, call);
        bool changes_the_list = helper == HELPER_INSERT || helper == HELPER_REMOVE;
        if (changes_the_list && first_argument(evidence, call) == evidence->heap.base + block) {
            listed = helper == HELPER_INSERT;
        }
    }
    return listed;
}

/* Whether a payload that is in use starts there, and this request is not about it. */
static bool is_anothers_payload(const Evidence *evidence, size_t offset) {
    return offset != evidence->argument && block_starting(&evidence->payloads, offset) != NULL;
}

/* For a helper that takes a block: what is wrong with its argument, or NO_MESSAGE. */
static MessageId wrong_block(const Evidence *evidence, const Event *call) {
    Helper helper = helper_called(evidence, call);
    size_t block = first_argument(evidence, call) - evidence->heap.base;
    if (first_argument(evidence, call) == 0) {
        return GIVEN_NULL;
    }
    if (!is_header(evidence, block) && is_header(evidence, block - WORD)) {
        return GIVEN_PAYLOAD;
    }
    if (!is_header(evidence, block)) {
        bool removes_a_stranger = helper == HELPER_REMOVE && !is_linked(evidence, block, call);
        return removes_a_stranger ? GIVEN_NO_BLOCK : NO_MESSAGE;
    }
    if (helper == HELPER_BOUNDARY_TAG) {
        return NO_MESSAGE;
    }
    if (is_anothers_payload(evidence, block + WORD)) {
        return GIVEN_USED_BLOCK;
    }
    if (helper == HELPER_COALESCE) {
        const Event *store = last_store(evidence, block, 0);
        bool is_untouched = store == NULL || is_in_given_helper(evidence, store);
        bool is_used = (word_at(evidence, block, call) & USED_BIT) != 0;
        bool is_argument = block + WORD == evidence->argument;
        return is_argument && is_untouched && is_used ? NOT_MARKED_FREE_YET : NO_MESSAGE;
    }
    bool listed = is_linked(evidence, block, call);
    bool is_wrong = helper == HELPER_INSERT ? listed : !listed;
    if (!is_wrong || listed != should_be_linked(evidence, call, block)) {
        return NO_MESSAGE;
    }
    return listed ? ALREADY_LISTED : NOT_ON_THE_LIST;
}

/* Asking for too little does harm only if the block then turns out too small. */
static bool asks_too_little(const Evidence *evidence, const Event *call) {
    size_t needed = evidence->request.size + WORD;
    bool can_be_served = needed <= evidence->judge->config->heap_limit;
    if (evidence->request.kind != REQUEST_MALLOC || !can_be_served ||
        first_argument(evidence, call) >= needed) {
        return false;
    }
    bool wrote_a_size_below_zero = false;
    FOR_EACH_STORE(store, evidence) {
        wrote_a_size_below_zero |= store->value > -GIB;
    }
    Fault fault = evidence->failure.fault;
    return fault == FAULT_BLOCK_TOO_SMALL || fault == FAULT_OVERLAP ||
           fault == FAULT_OUTSIDE_HEAP || wrote_a_size_below_zero;
}

/* What is wrong with this call, or NO_MESSAGE. */
static MessageId broken_precondition(const Evidence *evidence, const Event *call) {
    Helper helper = helper_called(evidence, call);
    size_t argument = first_argument(evidence, call) - evidence->heap.base;
    if (helper == HELPER_INIT) {
        return evidence->before.heap_size > 0 ? INIT_IN_A_REQUEST : NO_MESSAGE;
    }
    if (helper == HELPER_FREE && is_anothers_payload(evidence, argument)) {
        return GIVEN_USED_BLOCK;
    }
    if (helper == HELPER_FREE) {
        return is_header(evidence, argument) ? GIVEN_BLOCK : NO_MESSAGE;
    }
    bool has_our_rules = evidence->has_lists || function_at(evidence->code, call->value)->is_given;
    if (!has_our_rules || !evidence->has_blocks || evidence->request.kind == REQUEST_INIT) {
        return NO_MESSAGE;
    }
    if (helper == HELPER_GROW) {
        bool is_below_zero = first_argument(evidence, call) > -GIB && evidence->request.size < GIB;
        return is_below_zero ? GIVEN_BELOW_ZERO : NO_MESSAGE;
    }
    if (helper == HELPER_SEARCH) {
        return asks_too_little(evidence, call) ? GIVEN_TOO_LITTLE : NO_MESSAGE;
    }
    return helper <= HELPER_BOUNDARY_TAG ? wrong_block(evidence, call) : NO_MESSAGE;
}

bool find_broken_precondition(const Evidence *evidence, const Event *call, Diagnosis *diagnosis) {
    MessageId cause = call->depth > 0 ? broken_precondition(evidence, call) : NO_MESSAGE;
    if (cause == NO_MESSAGE) {
        return false;
    }
    bool is_too_early_or_late = cause == ALREADY_LISTED || cause == NOT_ON_THE_LIST ||
                                cause == NOT_MARKED_FREE_YET || cause == GIVEN_NULL;
    found_event(diagnosis, call, is_too_early_or_late ? WRONG_PATH : WRONG_VALUE,
                BROKEN_PRECONDITION, MESSAGE(cause));
    call = is_in_given_helper(evidence, call) ? as_student_sees(evidence, call) : call;
    diagnosis->name = copy_string(place_at(evidence->code, call->value).function);
    return true;
}
