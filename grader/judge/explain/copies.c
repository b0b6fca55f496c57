/* mm_realloc did not keep the payload's contents. */
#include "judge/explain/internal.h"

/* Own lists are unknown, so only this tells a link from a word that is copied. */
static bool is_in_a_callee(const Inquiry *inquiry, const Access *store) {
    return !inquiry->is_blockinfo && telling_calls(inquiry, &store->chain).count > 1;
}

/* Whether the student's own code stores something into the new payload that is no record. */
static bool looks_like_copying(const Inquiry *inquiry, const Access *store) {
    if (!is_within(offset_of(inquiry, store), inquiry->result, inquiry->request.size)) {
        return false;
    }
    bool could_be_a_record = store->new_word < inquiry->heap.base + GIB;
    if (could_be_a_record && field_hit(inquiry, store).kind != FIELD_NONE) {
        return false;
    }
    return !is_in_a_callee(inquiry, store) && !is_in_given_helper(inquiry, store);
}

/* The last memcpy or copying loop, or else the first store that looks like an attempt. */
static const Access *find_copy(const Inquiry *inquiry) {
    const Access *copy = NULL;
    const Access *attempt = NULL;
    FOR_EACH_STORE(store, inquiry) {
        if (store->is_copy) {
            copy = store;
        } else if (attempt == NULL && looks_like_copying(inquiry, store)) {
            attempt = store;
        }
    }
    bool has_moved = inquiry->result != inquiry->argument;
    if (copy == NULL && has_moved) {
        return attempt;
    }
    return copy;
}

/* Nothing overwrote the data, so the copy itself has the wrong target, length or source. */
static Message diagnose_copy_place(const Inquiry *inquiry, const Access *copy) {
    size_t target = offset_of(inquiry, copy);
    if (target == inquiry->argument && inquiry->result != inquiry->argument) {
        return CAUSE(COPIES_BACKWARDS);
    }
    if (target != inquiry->result) {
        return CAUSE(COPIES_ELSEWHERE);
    }
    const Block *old = block_starting(&inquiry->payloads, inquiry->argument);
    if (old != NULL && copy->size < smaller(old->size, inquiry->request.size)) {
        return CAUSE(copy->is_copy ? COPIES_TOO_LITTLE : NO_MESSAGE, {copy->size});
    }
    return CAUSE(COPIES_FROM_ELSEWHERE);
}

bool find_lost_data(const Inquiry *inquiry, Finding *finding) {
    if (inquiry->failure.fault != FAULT_REALLOC_LOST_DATA) {
        return false;
    }
    size_t lost = inquiry->failure.suspects[0]; /* the first word that is wrong */
    size_t original = inquiry->failure.suspects[1];
    bool has_stayed = inquiry->result == inquiry->argument;
    const Access *written = last_store(inquiry, lost, 0);
    const Access *copy = find_copy(inquiry);
    if (copy == NULL && has_stayed && written != NULL) {
        return found_store(finding, written, CAUSE(OVERWRITES_KEPT_PAYLOAD));
    }
    if (copy == NULL) {
        return found_missing(inquiry, finding, DID_NOT_COPY, NULL, NOT_COPIED_AT_ALL);
    }
    for (const Access *store = inquiry->recording.stores; store < copy; store++) {
        if (offset_of(inquiry, store) == original && !store->is_copy) {
            return found_store(finding, store, CAUSE(OVERWRITES_OLD_PAYLOAD));
        }
    }
    if (has_stayed && offset_of(inquiry, copy) != inquiry->result) {
        return found_return(inquiry, finding, CAUSE(OLD_ADDRESS_AFTER_MOVE));
    }
    if (written != NULL && written > copy) {
        return found_store(finding, written, CAUSE(NO_MESSAGE));
    }
    return found_store(finding, copy, diagnose_copy_place(inquiry, copy));
}
