/* Finds why a call crashed or ended the program, if none of its stores was wrong. */
#include "judge/explain/internal.h"

#include <signal.h>

/* The furthest that a field of a block lies from a pointer to the block. */
#define FIELD_REACH 64

/* An address this close to 0 was made from NULL. */
#define NULL_REACH (64 * KIB)

/* x86-64 does not tell which address it crashed on, if that has more bits than this. */
#define VALID_ADDRESS_BITS 47

/* Whether the last access that was traced is the one that the call crashed on. */
static bool died_of_access(const Inquiry *inquiry) {
    const Access *access = &inquiry->recording.last_access;
    const CrashInfo *crash = &inquiry->crash;
    if (inquiry->failure.fault == FAULT_STACK_OVERFLOW || access->size == 0) {
        return false;
    }
    if (crash->signal != SIGSEGV && crash->signal != SIGBUS) {
        return crash->signal != 0 && inquiry->recording.stop_outside_heap;
    }
    if (crash->has_address) {
        return is_within(crash->address, access->address, access->size);
    }
    return access->address >> VALID_ADDRESS_BITS != 0;
}

/* In an unknown layout, a block that is too small shows only later. The program fills its payload,
 * and so overwrites a record that the allocator had put there in the same request. */
bool find_overlong_payload(const Inquiry *inquiry, Finding *finding) {
    if (inquiry->has_blocks) {
        return false;
    }
    FOR_EACH_LOAD(load, inquiry) {
        size_t offset = offset_of(inquiry, load);
        const Block *payload = payload_hit(inquiry, offset, load->size);
        const Writer *writer = earlier_writer(inquiry, offset);
        if (payload == NULL || load->is_copy || offset < payload->offset + 2 * WORD) {
            continue;
        }
        if (writer != NULL && writer->request == payload->request) {
            Calls calls = symbols_calls(inquiry->symbols, &(Chain){{writer->return_address}});
            size_t line = line_shown(inquiry, calls.places[0]);
            found_place(finding, &(Chain){0},
                        CAUSE(EARLIER_REQUEST, {payload->request, offset, line}),
                        CAUSE(PAYLOAD_COVERS_RECORD, {payload->request, payload->size}));
            finding->function = "mm_malloc";
            return true;
        }
    }
    return false;
}

static bool is_near_null(uintptr_t address) {
    return is_within(address, -NULL_REACH, 2 * NULL_REACH);
}

/* The call crashed on the low 32 bits of the address of one of its variables. */
bool find_cut_address(const Inquiry *inquiry, Finding *finding) {
    const Access *access = &inquiry->recording.last_access;
    if (!inquiry->died || inquiry->judge->config->pointer_size == 4) {
        return false;
    }
    if (is_near_null(access->address)) {
        return false; /* Now and then the library is loaded where its low bits are such a number. */
    }
    /* An int that becomes a pointer has only zeros above its own bits, or only ones. */
    bool has_32_bits = access->address >> 32 == 0 || ~access->address >> 32 == 0;
    bool is_of_a_variable = (uint32_t)(access->address - inquiry->recording.library) < MIB;
    if (!has_32_bits || !is_of_a_variable || points_into_heap(inquiry, access->address)) {
        return false;
    }
    return found_place(finding, &access->chain, CAUSE(USED_HERE), CAUSE(ADDRESS_CUT));
}

static bool is_near_heap(const Inquiry *inquiry, uintptr_t address) {
    return is_within(address, inquiry->heap.base - FIELD_REACH,
                     inquiry->heap.size + 2 * FIELD_REACH);
}

/* Whether the address is one in the heap, plus or minus this huge size. */
static bool is_made_from_size(const Inquiry *inquiry, uintptr_t address, size_t size) {
    if (size <= inquiry->heap.size) {
        return false;
    }
    return is_near_heap(inquiry, address - size) || is_near_heap(inquiry, address + size);
}

/* The latest load whose value the bad address was made from, as a link or as a size. */
static const Access *origin_of(const Inquiry *inquiry, uintptr_t address) {
    const Access *origin = NULL;
    FOR_EACH_LOAD(load, inquiry) {
        if (inquiry->is_blockinfo && load->size != WORD) {
            continue;
        }
        bool as_link = is_within(address, load->old_word, FIELD_REACH);
        if (as_link || is_made_from_size(inquiry, address, load->old_word)) {
            origin = load;
        }
    }
    return origin;
}

/* The block that was passed in counts as free. */
static bool is_used_at(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_at_or_before(&inquiry->after, offset);
    if (block == NULL) {
        return true;
    }
    return block->is_used && block->offset + WORD != inquiry->argument;
}

/* `as_link` says whether the word was then used as a link, or as a size. */
static MessageId diagnose_payload_read(const Inquiry *inquiry, size_t offset, const Block *payload,
                                       bool as_link) {
    if (!inquiry->is_blockinfo) {
        return PAYLOAD_READ_AS_RECORD;
    }
    if (as_link) {
        return offset - payload->offset <= WORD ? PAYLOAD_READ_AS_LINK : NO_MESSAGE;
    }
    if (offset == payload->offset) {
        return PAYLOAD_READ_AS_HEADER;
    }
    return is_header(inquiry, offset + WORD) ? PAYLOAD_READ_AS_TAG : NO_MESSAGE;
}

/* Why this load got a word that is no use. */
static MessageId diagnose_bad_read(const Inquiry *inquiry, const Access *load, bool as_link) {
    size_t offset = offset_of(inquiry, load);
    const Block *payload = payload_hit(inquiry, offset, load->size);
    if (inquiry->is_blockinfo) {
        bool is_a_prev = is_linked(inquiry, offset - PREV_FIELD, load->time);
        if (as_link && is_a_prev) {
            return PREV_NEVER_SET;
        }
        bool is_before_a_tag =
            is_header(inquiry, offset + 2 * WORD) && !is_used_at(inquiry, offset);
        if (!as_link && is_before_a_tag) {
            return READ_SHORT_OF_TAG;
        }
    }
    if (payload != NULL) {
        return diagnose_payload_read(inquiry, offset, payload, as_link);
    }
    return is_junk_tag(load->old_word) ? READ_JUNK : NO_MESSAGE;
}

/* In `a->next->prev = a->prev`, both links may be NULL. The field that was touched shows which of
 * them was followed. */
static MessageId diagnose_null(const Inquiry *inquiry) {
    const Access *access = &inquiry->recording.last_access;
    bool has_pointer =
        inquiry->request.kind == REQUEST_FREE || inquiry->request.kind == REQUEST_REALLOC;
    if (has_pointer && inquiry->argument == NOWHERE) {
        return NULL_ARGUMENT;
    }
    size_t count = smaller(inquiry->recording.load_count, LOADS_KEPT);
    MessageId cause = NO_MESSAGE;
    /* Goes back through the NULLs that were loaded last. */
    for (size_t i = count; i > 0 && load_at(inquiry, i - 1)->old_word == 0; i--) {
        FieldKind kind = field_hit(inquiry, load_at(inquiry, i - 1)).kind;
        bool is_first_guess = cause == NO_MESSAGE;
        bool may_be_next = is_first_guess || access->address == PREV_FIELD;
        bool may_be_prev = is_first_guess || access->address == NEXT_FIELD;
        if (kind == FIELD_NEXT && may_be_next) {
            cause = NULL_FROM_NEXT;
        } else if (kind == FIELD_PREV && may_be_prev) {
            cause = NULL_FROM_PREV;
        } else if (kind == FIELD_LIST_HEAD && is_first_guess) {
            cause = NULL_FROM_HEAD;
        }
    }
    return cause;
}

/* The address was made from a word that is neither a link nor a size. */
static bool find_bad_origin(const Inquiry *inquiry, const Access *origin, Finding *finding) {
    size_t offset = offset_of(inquiry, origin);
    for (size_t time = 0; time < smaller(origin->time, inquiry->recording.store_count); time++) {
        const Access *store = &inquiry->recording.stores[time];
        bool wrote_that_value = (store->new_word ^ origin->old_word) <= TAG_BITS;
        if (offset_of(inquiry, store) == offset && wrote_that_value && !changes_only_tags(store)) {
            return found_store(finding, store, CAUSE(NO_MESSAGE));
        }
    }
    const Access *header = last_store(inquiry, offset + WORD, PRECEDING_USED_BIT | SIZE_BITS);
    bool was_read_as_tag =
        inquiry->is_blockinfo && is_header(inquiry, offset + WORD) && is_used_at(inquiry, offset);
    bool lost_tag = header != NULL && (header->new_word & PRECEDING_USED_BIT) == 0;
    if (was_read_as_tag && lost_tag && header->time < origin->time) {
        return found_store(finding, header, CAUSE(TAG_LOST_THEN_READ));
    }
    bool as_link = is_within(inquiry->recording.last_access.address, origin->old_word, FIELD_REACH);
    return found_place(finding, &origin->chain, CAUSE(ADDRESS_CAME_FROM, {offset}),
                       CAUSE(diagnose_bad_read(inquiry, origin, as_link)));
}

static Message lead_for_access(const Access *access) {
    if (access->is_copy) {
        return CAUSE(FAILED_COPY);
    }
    return CAUSE(access->is_store ? FAILED_WRITE : FAILED_READ);
}

/* Blames the word that the bad address came from, or else the access itself. */
static bool find_bad_access(const Inquiry *inquiry, Finding *finding) {
    const Access *access = &inquiry->recording.last_access;
    Message lead = lead_for_access(access);
    if (is_near_null(access->address)) {
        return found_place(finding, &access->chain, lead, CAUSE(diagnose_null(inquiry)));
    }
    const Access *origin = origin_of(inquiry, access->address);
    if (origin != NULL && !points_into_heap(inquiry, origin->old_word)) {
        return find_bad_origin(inquiry, origin, finding);
    }
    return found_place(finding, &access->chain, lead, diagnose_address(inquiry, access));
}

bool find_death(const Inquiry *inquiry, Finding *finding) {
    Fault fault = inquiry->failure.fault;
    if (died_of_access(inquiry)) {
        return find_bad_access(inquiry, finding);
    }
    Chain chain = inquiry->recording.last_step;
    uintptr_t offset = inquiry->crash.program_counter - inquiry->recording.library;
    if (fault == FAULT_OUTSIDE_MEMORY) {
        return found_place(finding, &(Chain){{(uint32_t)offset}}, CAUSE(THE_CALL),
                           CAUSE(USES_LIBC));
    }
    if (fault == FAULT_SIGNAL && offset < inquiry->symbols->file.length) {
        chain.returns[0] = (uint32_t)offset + 1;
    }
    if (fault == FAULT_STACK_OVERFLOW && chain.returns[MAX_CHAIN - 1] != 0) {
        chain.returns[0] = chain.returns[1]; /* The call that repeats says more than the last. */
    }
    return found_place(finding, &chain, CAUSE(GOT_THIS_FAR), CAUSE(NO_MESSAGE));
}
