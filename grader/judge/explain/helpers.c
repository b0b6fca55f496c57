/* A given helper that is called wrongly fails on a line that is correct. So the call is blamed. */
#include "judge/explain/internal.h"

#include <string.h>

/* Goes by the helpers' calls alone. If the links disagree, a helper itself may be at fault. */
static bool should_be_linked(const Inquiry *inquiry, const Entry *now) {
    const Block *was = block_starting(&inquiry->before, now->argument - inquiry->heap.base);
    bool listed = was != NULL && !was->is_used;
    for (const Entry *entry = inquiry->recording.entries; entry < now; entry++) {
        bool changes_the_list = entry->helper == HELPER_INSERT || entry->helper == HELPER_REMOVE;
        if (entry->argument == now->argument && changes_the_list) {
            listed = entry->helper == HELPER_INSERT;
        }
    }
    return listed;
}

static bool has_own_store(const Inquiry *inquiry, size_t offset) {
    FOR_EACH_STORE(store, inquiry) {
        if (offset_of(inquiry, store) == offset && !is_in_given_helper(inquiry, store)) {
            return true;
        }
    }
    return false;
}

/* A block is inserted twice, or removed though it is on no list. */
static MessageId wrong_listing(const Inquiry *inquiry, const Entry *entry) {
    bool listed = should_be_linked(inquiry, entry);
    if (listed != is_linked(inquiry, entry->argument - inquiry->heap.base, entry->time)) {
        return NO_MESSAGE;
    }
    if (entry->helper == HELPER_INSERT && listed) {
        return ALREADY_LISTED;
    }
    if (entry->helper == HELPER_REMOVE && !listed) {
        return NOT_ON_THE_LIST;
    }
    return NO_MESSAGE;
}

/* For a helper that takes a block: what is wrong with its argument, or NO_MESSAGE. */
static MessageId wrong_block(const Inquiry *inquiry, const Entry *entry) {
    size_t block = entry->argument - inquiry->heap.base;
    if (entry->argument == 0) {
        return GIVEN_NULL;
    }
    if (!is_header(inquiry, block) && is_header(inquiry, block - WORD)) {
        return GIVEN_PAYLOAD;
    }
    if (!is_header(inquiry, block)) {
        bool removes_a_stranger =
            entry->helper == HELPER_REMOVE && !is_linked(inquiry, block, entry->time);
        return removes_a_stranger ? GIVEN_NO_BLOCK : NO_MESSAGE;
    }
    if (entry->helper == HELPER_BOUNDARY_TAG) {
        return NO_MESSAGE;
    }
    bool is_argument = block + WORD == inquiry->argument;
    if (!is_argument && block_starting(&inquiry->payloads, block + WORD) != NULL) {
        return GIVEN_USED_BLOCK;
    }
    if (entry->helper == HELPER_COALESCE) {
        bool is_still_used = is_argument && !has_own_store(inquiry, block);
        return is_still_used ? NOT_MARKED_FREE_YET : NO_MESSAGE;
    }
    return wrong_listing(inquiry, entry);
}

static bool wrote_a_size_below_zero(const Inquiry *inquiry) {
    FOR_EACH_STORE(store, inquiry) {
        if (store->new_word > -GIB) {
            return true;
        }
    }
    return false;
}

/* Asking for too little does harm only if the block then turns out too small. */
static bool asks_too_little(const Inquiry *inquiry, const Entry *entry) {
    const Blocks *before = &inquiry->before;
    size_t needed = inquiry->request.size + WORD;
    bool can_be_served = needed <= inquiry->judge->config->heap_limit && before->count >= 2;
    if (inquiry->request.kind != REQUEST_MALLOC || !can_be_served || entry->argument >= needed) {
        return false;
    }
    if (entry->helper == HELPER_SEARCH) {
        return inquiry->failure.fault == FAULT_BLOCK_TOO_SMALL || wrote_a_size_below_zero(inquiry);
    }
    size_t free_at_end = free_size_at(before, before->count - 2);
    return inquiry->heap.size - before->heap_size + free_at_end < needed;
}

/* What is wrong with this call of a helper, or NO_MESSAGE. */
static MessageId broken_precondition(const Inquiry *inquiry, const Entry *entry) {
    if (entry->helper == HELPER_INIT) {
        return inquiry->before.heap_size > 0 ? INIT_IN_A_REQUEST : NO_MESSAGE;
    }
    if (!inquiry->is_blockinfo || inquiry->request.kind == REQUEST_INIT) {
        return NO_MESSAGE;
    }
    if (entry->helper == HELPER_FREE) {
        return is_header(inquiry, entry->argument - inquiry->heap.base) ? GIVEN_BLOCK : NO_MESSAGE;
    }
    if (entry->helper == HELPER_SEARCH || entry->helper == HELPER_GROW) {
        return asks_too_little(inquiry, entry) ? GIVEN_TOO_LITTLE : NO_MESSAGE;
    }
    return entry->helper < HELPER_FREE ? wrong_block(inquiry, entry) : NO_MESSAGE;
}

bool find_broken_precondition(const Inquiry *inquiry, size_t time, Finding *finding) {
    const Recording *recording = &inquiry->recording;
    for (const Entry *entry = recording->entries;
         entry < recording->entries + recording->entry_count; entry++) {
        bool is_called_by_the_file = entry->chain.returns[1] != 0;
        if (entry->time != time || !is_called_by_the_file) {
            continue;
        }
        MessageId cause = broken_precondition(inquiry, entry);
        if (cause != NO_MESSAGE) {
            Chain call = {0};
            memcpy(call.returns, entry->chain.returns + 1, sizeof call - sizeof(uint32_t));
            found_place(finding, &call, CAUSE(BROKEN_PRECONDITION), CAUSE(cause));
            finding->helper = symbols_function_at(inquiry->symbols, entry->chain.returns[0]);
            return true;
        }
    }
    return false;
}
