/* mm_realloc did not keep the payload's contents. */
#include "judge/explain/diagnosis.h"

/* Whether the student's own code stores something into the new payload that is no record. */
static bool looks_like_copying(const Evidence *evidence, const Event *store) {
    if (!is_within(offset_of(evidence, store), evidence->result, evidence->request.size)) {
        return false;
    }
    bool could_be_a_record = store->value < evidence->heap.base + GIB;
    if (could_be_a_record && !hits(evidence, store, FIELD_NONE)) {
        return false;
    }
    /* Own lists are unknown, so only its place tells a link from a word that is copied. */
    bool is_in_a_callee = !evidence->has_lists && as_student_sees(evidence, store)->depth > 1;
    return !is_in_a_callee && !is_in_given_helper(evidence, store);
}

/* The last memcpy or copying loop, or else the first store that looks like an attempt. */
static const Event *find_copy(const Evidence *evidence) {
    const Event *copy = NULL;
    bool has_moved = evidence->result != evidence->argument;
    FOR_EACH_STORE(store, evidence) {
        if (is_copy(store) || (copy == NULL && has_moved && looks_like_copying(evidence, store))) {
            copy = store;
        }
    }
    return copy;
}

/* Nothing overwrote the data, so the copy itself has the wrong target, length or source. */
static Message diagnose_copy_place(const Evidence *evidence, const Event *copy) {
    size_t target = offset_of(evidence, copy);
    if (target == evidence->argument && evidence->result != evidence->argument) {
        return MESSAGE(COPIES_BACKWARDS);
    }
    const Block *old = block_starting(&evidence->payloads, evidence->argument);
    bool is_short = old != NULL && copy->size < smaller(old->size, evidence->request.size);
    bool is_right_otherwise = is_copy(copy) && target == evidence->result;
    return MESSAGE(is_short && is_right_otherwise ? COPIES_TOO_LITTLE : NO_MESSAGE, {copy->size});
}

bool find_lost_data(const Evidence *evidence, Diagnosis *diagnosis) {
    if (evidence->failure.fault == FAULT_COPIED_NEIGHBOUR && find_copy(evidence) != NULL) {
        return found_store(diagnosis, find_copy(evidence), WRONG_VALUE, NO_CAUSE);
    }
    if (evidence->failure.fault != FAULT_REALLOC_LOST_DATA) {
        return false;
    }
    size_t lost = evidence->failure.suspects[0]; /* the first word that is wrong */
    size_t original = evidence->failure.suspects[1];
    bool has_stayed = evidence->result == evidence->argument;
    const Event *written = last_store(evidence, lost, 0);
    const Event *copy = find_copy(evidence);
    if (copy == NULL && has_stayed && written != NULL) {
        return found_store(diagnosis, written, WRONG_ADDRESS, NO_CAUSE);
    }
    if (copy == NULL) {
        return found_missing(evidence, diagnosis, MESSAGE(DID_NOT_COPY), NULL, NO_MESSAGE);
    }
    FOR_EACH_STORE(store, evidence) {
        if (store < copy && offset_of(evidence, store) == original && !is_copy(store)) {
            while (store != NULL && store->depth > copy->depth) {
                store = call_around(evidence, store);
            }
            return found_event(diagnosis, store, WRONG_PATH, CAME_TOO_EARLY,
                               MESSAGE(OVERWRITES_OLD_PAYLOAD));
        }
    }
    if (has_stayed && offset_of(evidence, copy) != evidence->result) {
        return found_return(evidence, diagnosis, WRONG_VALUE, MESSAGE(OLD_ADDRESS_AFTER_MOVE));
    }
    if (written != NULL && written > copy) {
        return found_store(diagnosis, written, WRONG_ADDRESS, NO_CAUSE);
    }
    return found_store(diagnosis, copy, WRONG_VALUE, diagnose_copy_place(evidence, copy));
}
