/* Finds why a call crashed or ended the program, if none of its stores was wrong. */
#include "judge/explain/diagnosis.h"

#include <signal.h>

/* The furthest that a field of a block lies from a pointer to the block. */
#define FIELD_REACH 64

/* An address this close to 0 was made from NULL. */
#define NULL_REACH (64 * KIB)

/* The tracer tries each access itself, as soon as it has recorded it. */
static bool died_of_access(const Evidence *evidence, const Event *last) {
    bool is_bad_address = evidence->crash.signal == SIGSEGV || evidence->crash.signal == SIGBUS;
    bool is_outside =
        heap_is_near(&evidence->heap, last->address) && hits(evidence, last, FIELD_OUTSIDE);
    bool ran_out_of_stack = evidence->failure.fault == FAULT_STACK_OVERFLOW;
    return is_access(last) && !ran_out_of_stack && (is_bad_address || is_outside);
}

static bool is_near_heap(const Evidence *evidence, uintptr_t address) {
    return is_within(address, evidence->heap.base - FIELD_REACH,
                     evidence->heap.size + 2 * FIELD_REACH);
}

/* The latest load whose value the bad address was made from, as a link or as a huge size. */
static const Event *load_behind(const Evidence *evidence, const Event *access) {
    const Event *found = NULL;
    FOR_EACH_LOAD(load, evidence) {
        size_t size = load->value;
        bool as_size =
            size > evidence->heap.size && (is_near_heap(evidence, access->address - size) ||
                                           is_near_heap(evidence, access->address + size));
        if (load < access && (is_within(access->address, load->value, FIELD_REACH) || as_size)) {
            found = load;
        }
    }
    return found;
}

/* Whether it is the last word of a used block. The block that was passed in counts as free. */
static bool ends_used_block(const Evidence *evidence, size_t offset) {
    const Block *block = block_at_or_before(&evidence->after, offset);
    bool is_used = block == NULL || (block->is_used && block->offset + WORD != evidence->argument);
    return is_used && is_header(evidence, offset + WORD);
}

static MessageId diagnose_null(const Evidence *evidence, const Event *access) {
    FOR_EACH_INPUT(input, evidence, access) {
        bool is_a_word = input->kind == EVENT_LOAD && points_into_heap(evidence, input->address);
        if (is_a_word && input->value == 0 && holds_pointer(evidence, input)) {
            return NULL_LINK;
        }
    }
    bool has_pointer =
        evidence->request.kind == REQUEST_FREE || evidence->request.kind == REQUEST_REALLOC;
    return has_pointer && evidence->argument == NOWHERE ? NULL_ARGUMENT : NO_MESSAGE;
}

/* The address was made from a word that is neither a link nor a size. */
static bool find_bad_word(const Evidence *evidence, const Event *load, Diagnosis *diagnosis) {
    size_t offset = offset_of(evidence, load);
    const Event *maker = maker_of(evidence, load);
    if (maker != NULL && !changes_only_tags(maker) && !is_copy(maker)) {
        return found_store(diagnosis, maker, WRONG_VALUE, NO_CAUSE);
    }
    const Event *header = last_store(evidence, offset + WORD, PRECEDING_USED_BIT | SIZE_BITS);
    bool was_read_as_footer = evidence->has_lists && ends_used_block(evidence, offset);
    bool lost_tag = header != NULL && (header->value & PRECEDING_USED_BIT) == 0;
    if (was_read_as_footer && lost_tag && header < load) {
        return found_store(diagnosis, header, WRONG_VALUE, MESSAGE(TAG_LOST_THEN_READ));
    }
    MessageId cause = is_junk_tag(load->value) ? READ_JUNK : NO_MESSAGE;
    bool is_data = payload_hit(evidence, offset, load->size) != NULL;
    cause = is_data ? PAYLOAD_READ_AS_RECORD : cause;
    return found_event(diagnosis, load, WRONG_ADDRESS, ADDRESS_CAME_FROM, MESSAGE(cause, {offset}));
}

/* Blames the word that the bad address came from, or else the access itself. */
static bool find_bad_access(const Evidence *evidence, const Event *access, Diagnosis *diagnosis) {
    if (is_within(access->address, -NULL_REACH, 2 * NULL_REACH)) {
        return found_event(diagnosis, access, WRONG_PATH, FAILED_HERE,
                           MESSAGE(diagnose_null(evidence, access)));
    }
    const Event *load = load_behind(evidence, access);
    if (load != NULL && !points_into_heap(evidence, load->value)) {
        return find_bad_word(evidence, load, diagnosis);
    }
    return found_event(diagnosis, access, is_copy(access) ? WRONG_VALUE : WRONG_ADDRESS,
                       FAILED_HERE, diagnose_address(evidence, access));
}

bool find_death(const Evidence *evidence, Diagnosis *diagnosis) {
    const Event *last = evidence->end - 1;
    if (died_of_access(evidence, last)) {
        return find_bad_access(evidence, last, diagnosis);
    }
    /* In a recursion, the call that repeats says more than the last line. */
    const Event *call = call_around(evidence, evidence->recording.is_cut ? last - 1 : last);
    if (evidence->failure.fault == FAULT_STACK_OVERFLOW && call != NULL &&
        call->depth > MAX_CALLS) {
        last = call_around(evidence, call);
    }
    MessageId cause = evidence->failure.fault == FAULT_OUTSIDE_MEMORY ? USES_LIBC : NO_MESSAGE;
    return found_event(diagnosis, last, WRONG_PATH, GOT_THIS_FAR, MESSAGE(cause));
}
