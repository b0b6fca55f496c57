/* The heap was sound when the call began. So the call either did something wrong, and then the
 * first such thing is blamed, or it left something out. */
#include "judge/explain/diagnosis.h"

bool found_event(Diagnosis *diagnosis, const Event *event, Aspect aspect, MessageId opening,
                 Message cause) {
    *diagnosis =
        (Diagnosis){event, aspect, .opening = {opening, {cause.numbers[0]}}, .cause = cause};
    return true;
}

bool found_store(Diagnosis *diagnosis, const Event *store, Aspect aspect, Message cause) {
    return found_event(diagnosis, store, aspect, FIRST_WRONG_WRITE, cause);
}

bool found_return(const Evidence *evidence, Diagnosis *diagnosis, Aspect aspect, Message cause) {
    return found_event(diagnosis, outermost_return(evidence), aspect, RETURNED_HERE, cause);
}

bool found_missing(const Evidence *evidence, Diagnosis *diagnosis, Message deed,
                   const Event *nearest, MessageId cause) {
    const Event *event = nearest != NULL ? nearest : outermost_return(evidence);
    Message opening = MESSAGE(nearest != NULL ? MADE_IT_NECESSARY : RETURNED_HERE);
    Message why = MESSAGE(cause, {deed.numbers[0]});
    *diagnosis = (Diagnosis){event, WRONG_PATH, deed, opening, why, evidence->earlier.variable};
    return true;
}

const Event *wrong_store(const Diagnosis *diagnosis) {
    return diagnosis->opening.id == FIRST_WRONG_WRITE ? diagnosis->event : NULL;
}

/* Whether the heap grew for the last time, and its free end is still too small for the request. */
static bool grows_too_little(const Evidence *evidence, const Event *grow) {
    const Blocks *before = &evidence->before;
    bool is_last =
        grow->heap_size == evidence->heap.size && points_into_heap(evidence, grow->address);
    size_t room = evidence->heap.size - before->heap_size + free_size_at(before, before->count - 2);
    return evidence->request.kind == REQUEST_MALLOC && evidence->has_blocks && is_last &&
           room < evidence->needed && (evidence->died || evidence->failure.fault != FAULT_NONE) &&
           evidence->failure.fault != FAULT_HANG;
}

/* Only mm_init may need an odd amount, to make the first payload aligned. */
static Message diagnose_growth(const Evidence *evidence, const Event *grow) {
    size_t below_zero = amount_below_zero(grow->value);
    size_t alignment = evidence->heap.alignment;
    if (below_zero > 0 && evidence->request.size < GIB / 2) {
        return MESSAGE(GROWTH_BELOW_ZERO, {below_zero});
    }
    if (grows_too_little(evidence, grow)) {
        return MESSAGE(GROWTH_TOO_SMALL, {grow->value, evidence->request.size});
    }
    bool is_odd = grow->value % alignment != 0 && points_into_heap(evidence, grow->address);
    bool may_be_odd = offset_of(evidence, grow) == 0 || evidence->request.kind == REQUEST_INIT;
    bool has_mattered = evidence->has_blocks || evidence->failure.fault == FAULT_MISALIGNED;
    bool is_wrong = is_odd && !may_be_odd && has_mattered;
    return is_wrong ? MESSAGE(GROWTH_UNALIGNED, {grow->value, alignment}) : NO_CAUSE;
}

/* Only to copy such a variable into another may do no harm. */
static bool uses_unset(const Evidence *evidence, const Event *event) {
    bool is_in_heap = heap_is_near(&evidence->heap, event->address);
    FOR_EACH_INPUT(input, evidence, event) {
        bool only_copies =
            event->kind == EVENT_STORE && !is_in_heap && input->value == event->value;
        if (reads_unset(evidence, input) && !only_copies) {
            return true;
        }
    }
    return false;
}

/* The argument's size was read from a word beside its header, before the header was ever read. */
static bool find_misread_header(const Evidence *evidence, Diagnosis *diagnosis) {
    size_t header = evidence->argument - evidence->tag_size;
    const Event *misread = NULL;
    FOR_EACH_EVENT(load, evidence) {
        size_t offset = offset_of(evidence, load);
        if (load->kind != EVENT_LOAD || !is_within(offset, header - WORD, 2 * WORD + 1) ||
            is_copy(load)) {
            continue;
        }
        /* mm_realloc may call the other two, which read these words for their own ends. */
        Calls calls = calls_to(evidence, load);
        bool is_nested =
            calls.count > 1 && starts_with(calls.places[calls.count - 2].function, "mm_");
        if (offset == header && !is_nested) {
            return false;
        }
        if (misread == NULL && !is_nested && load->size == evidence->tag_size) {
            misread = load;
        }
    }
    bool has_argument = evidence->has_blocks && evidence->argument != NOWHERE;
    return has_argument && misread != NULL &&
           found_event(diagnosis, misread, WRONG_ADDRESS, FIRST_WRONG_READ,
                       MESSAGE(READ_BESIDE_HEADER, {offset_of(evidence, misread), header}));
}

/* Goes through the call in order, for something that is wrong whatever comes after it. */
static bool find_first_error(const Evidence *evidence, Diagnosis *diagnosis) {
    const Event *const *next_store = evidence->stores;
    FOR_EACH_EVENT(event, evidence) {
        bool is_store = event == *next_store;
        next_store += is_store ? 1 : 0;
        bool is_last = evidence->died && event + 1 == evidence->end;
        bool has_an_effect = is_last || event->kind == EVENT_STORE || event->kind == EVENT_TEST ||
                             event->kind == EVENT_ENTER;
        if (has_an_effect && uses_unset(evidence, event)) {
            return found_event(diagnosis, event, WRONG_VALUE, UNSET_HERE, NO_CAUSE);
        }
        Message cause = event->kind == EVENT_GROW ? diagnose_growth(evidence, event) : NO_CAUSE;
        if (cause.id != NO_MESSAGE) {
            return found_event(diagnosis, event, WRONG_VALUE, THE_CALL, cause);
        }
        if ((is_store && find_bad_store(evidence, event, diagnosis)) ||
            (event->kind == EVENT_ENTER && find_broken_precondition(evidence, event, diagnosis))) {
            return true;
        }
    }
    return false;
}

/* These are about how the call ended, so they need a traced build that fails too. */
static bool find_bad_ending(const Evidence *evidence, Diagnosis *diagnosis) {
    if (evidence->died) {
        return find_loop(evidence, diagnosis) || find_death(evidence, diagnosis);
    }
    if (evidence->failure.fault == FAULT_NONE) {
        return false;
    }
    return find_short_size(evidence, diagnosis) || find_lost_data(evidence, diagnosis) ||
           find_bad_result(evidence, diagnosis) || find_wrong_word(evidence, diagnosis);
}

/* A better cause than any one write gives, if the request was huge or the heap could not grow. */
static MessageId cause_in_circumstances(const Evidence *evidence) {
    Fault fault = evidence->failure.fault;
    bool is_huge = evidence->request.size > evidence->judge->config->heap_limit;
    bool was_refused = evidence->failure.sbrk_refused;
    bool says_it_all =
        fault == FAULT_EXITED || fault == FAULT_OUTSIDE_MEMORY || fault == FAULT_OUT_OF_MEMORY;
    if (says_it_all || !(is_huge || was_refused)) {
        return NO_MESSAGE;
    }
    if (fault == FAULT_HANG) {
        return KEEPS_TRYING;
    }
    bool gave_up = !evidence->died && evidence->result == NOWHERE;
    if (gave_up && evidence->argument != NOWHERE) {
        return OLD_BLOCK_NOT_KEPT;
    }
    if (was_refused || fault == FAULT_NULL_POINTER) {
        return WENT_ON_WITHOUT_MEMORY;
    }
    bool has_served_it = !evidence->died || evidence->stores[0] != NULL;
    return has_served_it ? HUGE_SIZE_WRAPPED : NO_MESSAGE;
}

/* Explains a failed mm_calloc, bad free or mm_check. */
static bool find_wrong_variant(const Evidence *evidence, Diagnosis *diagnosis) {
    if (evidence->request.variant == VARIANT_NONE) {
        return false;
    }
    if (!is_calloc(&evidence->request) && evidence->stores[0] != NULL) {
        return found_store(diagnosis, evidence->stores[0], WRONG_PATH, NO_CAUSE);
    }
    if (evidence->died) {
        find_bad_ending(evidence, diagnosis);
        diagnosis->cause = NO_CAUSE; /* The usual causes take the heap to be sound. */
        return true;
    }
    return found_return(evidence, diagnosis, WRONG_PATH, NO_CAUSE);
}

/* A wrong store may be a sound link, in a block that is too small to hold it. */
static void note_tiny_block(const Evidence *evidence, Diagnosis *diagnosis) {
    const Event *store = wrong_store(diagnosis);
    const Block *block =
        store ? block_at_or_before(&evidence->after, offset_of(evidence, store) - 1) : NULL;
    if (block == NULL || block->is_used || evidence->has_lists ||
        !could_be_link(evidence, store->value)) {
        return;
    }
    size_t room = block->size - evidence->overhead;
    size_t at = offset_of(evidence, store) - block->offset - evidence->tag_size;
    if (at < LINK_BYTES && at + store->size > room) {
        diagnosis->cause = MESSAGE(NO_ROOM_FOR_LINKS, {block->size});
    }
}

Diagnosis blame(const Evidence *evidence) {
    Diagnosis diagnosis = {0};
    if (evidence->start == evidence->end || find_wrong_variant(evidence, &diagnosis)) {
        return diagnosis;
    }
    if (find_link_left(evidence, &diagnosis) || find_no_result(evidence, &diagnosis)) {
        return diagnosis;
    }
    if (!find_misread_header(evidence, &diagnosis) && !find_wrong_choice(evidence, &diagnosis) &&
        !find_first_error(evidence, &diagnosis)) {
        find_bad_ending(evidence, &diagnosis);
    }
    note_tiny_block(evidence, &diagnosis);
    MessageId cause = cause_in_circumstances(evidence);
    if (cause != NO_MESSAGE && diagnosis.cause.id != GROWTH_BELOW_ZERO) {
        diagnosis.cause = MESSAGE(cause);
    }
    return diagnosis;
}
