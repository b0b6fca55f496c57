/* mm_realloc did not keep the payload's contents. */
#include "mdriver/explain/internal.h"

/* Own lists are unknown, so only this tells a link from a word that is copied. */
static bool is_in_a_callee(const Inquiry *inquiry, const Access *store) {
    return !inquiry->is_blockinfo && telling_calls(inquiry, &store->chain).count > 1;
}

/* memcpy or a loop, or else any store of the student's own into the new payload. */
static const Access *find_copy(const Inquiry *inquiry) {
    const Access *copy = NULL;
    const Access *attempt = NULL;
    FOR_EACH_STORE(store, inquiry) {
        bool is_in_new_payload =
            offset_of(inquiry, store) - inquiry->result < inquiry->request.size;
        bool is_field = field_hit(inquiry, store).kind != FIELD_NONE &&
                        store->new_word < inquiry->heap.base + GIB;
        if (store->is_copy) {
            copy = store;
        } else if (is_in_new_payload && !is_in_a_callee(inquiry, store) && !is_field &&
                   !is_in_given_helper(inquiry, store)) {
            attempt = attempt != NULL ? attempt : store;
        }
    }
    return copy != NULL || inquiry->result == inquiry->argument ? copy : attempt;
}

static Message diagnose_copy_place(const Inquiry *inquiry, const Access *copy) {
    size_t target = offset_of(inquiry, copy);
    if (target == inquiry->argument && inquiry->result != inquiry->argument) {
        return CAUSE(COPIES_BACKWARDS);
    }
    if (target != inquiry->result) {
        return CAUSE(COPIES_ELSEWHERE);
    }
    const Block *old = block_starting(&inquiry->payloads, inquiry->argument);
    if (old != NULL && copy->size < smaller(old->header, inquiry->request.size)) {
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
    for (const Access *store = inquiry->trail.stores; store < copy; store++) {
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
