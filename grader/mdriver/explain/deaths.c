/* Finds why a call crashed or ended the program, if none of its stores was wrong. */
#include "mdriver/explain/internal.h"

#include <signal.h>

/* The furthest that a field of a block lies from a pointer to the block. */
#define FIELD_REACH 64

static bool died_of_access(const Inquiry *inquiry) {
    const Access *access = &inquiry->trail.last_access;
    const CrashInfo *crash = &inquiry->crash;
    if (inquiry->failure.fault == FAULT_STACK_OVERFLOW || access->size == 0) {
        return false;
    }
    if (crash->signal != SIGSEGV && crash->signal != SIGBUS) {
        return crash->signal != 0 && inquiry->trail.stop_at_stray;
    }
    if (crash->has_address) {
        return crash->address - access->address < access->size;
    }
    return access->address >> 47 != 0; /* x86-64 withholds an address that is no valid pointer. */
}

/* In an unknown layout, a block that is too small shows only later. The program fills its payload,
 * and so overwrites a record that the allocator had put there in the same request. */
bool find_overlong_payload(const Inquiry *inquiry, Finding *finding) {
    for (size_t i = 0; !inquiry->has_blocks && load_at(inquiry, i) != NULL; i++) {
        const Access *load = load_at(inquiry, i);
        size_t offset = offset_of(inquiry, load);
        const Block *payload = payload_hit(inquiry, offset, load->size);
        const Writer *writer = earlier_writer(inquiry, offset);
        if (payload == NULL || load->is_copy || offset < payload->offset + 2 * WORD) {
            continue;
        }
        if (writer != NULL && writer->request == payload->list) {
            Calls calls = symbols_calls(inquiry->symbols, &(Chain){{writer->return_address}});
            size_t line = source_origin(inquiry->judge->submission, calls.places[0].line).line;
            found_place(finding, &(Chain){0}, CAUSE(EARLIER_REQUEST, {payload->list, offset, line}),
                        CAUSE(PAYLOAD_COVERS_RECORD, {payload->list, payload->header}));
            finding->function = "mm_malloc";
            return true;
        }
    }
    return false;
}

bool find_cut_address(const Inquiry *inquiry, Finding *finding) {
    const Access *access = &inquiry->trail.last_access;
    bool has_32_bits = access->address >> 32 == 0 || ~access->address >> 32 == 0;
    bool is_of_a_variable = (uint32_t)(access->address - inquiry->trail.library) < MIB;
    bool is_in_heap = offset_of(inquiry, access) < inquiry->heap.size;
    bool is_narrow = inquiry->judge->config->pointer_size == 4;
    if (!inquiry->died || is_narrow || !has_32_bits || !is_of_a_variable || is_in_heap) {
        return false;
    }
    return found_place(finding, &access->chain, CAUSE(USED_HERE), CAUSE(ADDRESS_CUT));
}

static bool is_near_heap(const Inquiry *inquiry, uintptr_t address) {
    return address - (inquiry->heap.base - FIELD_REACH) < inquiry->heap.size + 2 * FIELD_REACH;
}

/* The latest load whose value the bad address was made from, as a link or as a size. */
static const Access *origin_of(const Inquiry *inquiry, uintptr_t address) {
    const Access *origin = NULL;
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        size_t word = load_at(inquiry, i)->old_word;
        bool as_link = address - word < FIELD_REACH;
        bool as_size =
            is_near_heap(inquiry, address - word) || is_near_heap(inquiry, address + word);
        bool is_whole = load_at(inquiry, i)->size == WORD || !inquiry->is_blockinfo;
        bool is_origin = as_link || (as_size && word > inquiry->heap.size);
        if (is_whole && is_origin) {
            origin = load_at(inquiry, i);
        }
    }
    return origin;
}

static bool is_used_at(const Inquiry *inquiry, size_t offset) {
    const Block *block = block_holding(&inquiry->after, offset);
    return block == NULL || (block_is_used(block) && block->offset + WORD != inquiry->argument);
}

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

static MessageId diagnose_bad_read(const Inquiry *inquiry, const Access *load, bool as_link) {
    size_t offset = offset_of(inquiry, load);
    const Block *payload = payload_hit(inquiry, offset, load->size);
    if (inquiry->is_blockinfo && as_link && is_linked(inquiry, offset - PREV_FIELD, load->time)) {
        return PREV_NEVER_SET;
    }
    if (inquiry->is_blockinfo && !as_link && is_header(inquiry, offset + 2 * WORD) &&
        !is_used_at(inquiry, offset)) {
        return READ_SHORT_OF_TAG;
    }
    if (payload != NULL) {
        return diagnose_payload_read(inquiry, offset, payload, as_link);
    }
    return is_junk_tag(load->old_word) ? READ_JUNK : NO_MESSAGE;
}

/* In `a->next->prev = a->prev`, both links may be NULL. The field that was touched shows which of
 * them was followed. */
static MessageId diagnose_null(const Inquiry *inquiry) {
    const Access *access = &inquiry->trail.last_access;
    bool has_pointer =
        inquiry->request.kind == REQUEST_FREE || inquiry->request.kind == REQUEST_REALLOC;
    if (has_pointer && inquiry->argument == NOWHERE) {
        return NULL_ARGUMENT;
    }
    size_t count = smaller(inquiry->trail.load_count, LOADS_KEPT);
    MessageId cause = NO_MESSAGE;
    for (size_t i = count; i > 0 && load_at(inquiry, i - 1)->old_word == 0; i--) {
        FieldKind kind = field_hit(inquiry, load_at(inquiry, i - 1)).kind;
        if (kind == FIELD_NEXT && (cause == NO_MESSAGE || access->address == PREV_FIELD)) {
            cause = NULL_FROM_NEXT;
        } else if (kind == FIELD_PREV && (cause == NO_MESSAGE || access->address == NEXT_FIELD)) {
            cause = NULL_FROM_PREV;
        } else if (kind == FIELD_LIST_HEAD && cause == NO_MESSAGE) {
            cause = NULL_FROM_HEAD;
        }
    }
    return cause;
}

/* The address was made from a word that is neither a link nor a size. */
static bool find_bad_origin(const Inquiry *inquiry, const Access *origin, Finding *finding) {
    size_t offset = offset_of(inquiry, origin);
    for (size_t time = 0; time < smaller(origin->time, inquiry->trail.store_count); time++) {
        const Access *store = &inquiry->trail.stores[time];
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
    bool as_link = inquiry->trail.last_access.address - origin->old_word < FIELD_REACH;
    return found_place(finding, &origin->chain, CAUSE(ADDRESS_CAME_FROM, {offset}),
                       CAUSE(diagnose_bad_read(inquiry, origin, as_link)));
}

static bool find_bad_access(const Inquiry *inquiry, Finding *finding) {
    const Access *access = &inquiry->trail.last_access;
    const Access *origin = origin_of(inquiry, access->address);
    bool is_null = access->address + 64 * KIB < 128 * KIB;
    if (!is_null && origin != NULL && origin->old_word - inquiry->heap.base >= inquiry->heap.size) {
        return find_bad_origin(inquiry, origin, finding);
    }
    MessageId lead = access->is_store ? FAILED_WRITE : FAILED_READ;
    Message cause = is_null ? CAUSE(diagnose_null(inquiry)) : diagnose_address(inquiry, access);
    return found_place(finding, &access->chain, CAUSE(access->is_copy ? FAILED_COPY : lead), cause);
}

bool find_death(const Inquiry *inquiry, Finding *finding) {
    Fault fault = inquiry->failure.fault;
    if (died_of_access(inquiry)) {
        return find_bad_access(inquiry, finding);
    }
    Chain chain = inquiry->trail.last_step;
    uintptr_t offset = inquiry->crash.program_counter - inquiry->trail.library;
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
