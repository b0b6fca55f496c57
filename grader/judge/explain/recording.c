#include "judge/explain/internal.h"

#include <string.h>

size_t offset_of(const Inquiry *inquiry, const Access *access) {
    return access->address - inquiry->heap.base;
}

bool points_into_heap(const Inquiry *inquiry, uintptr_t address) {
    return is_within(address, inquiry->heap.base, inquiry->heap.size);
}

bool could_be_link(const Inquiry *inquiry, size_t word) {
    return word == 0 || points_into_heap(inquiry, word);
}

bool heap_grew(const Inquiry *inquiry) {
    return inquiry->heap.size > inquiry->before.heap_size;
}

bool hits_end_marker(const Inquiry *inquiry, const Access *access) {
    return offset_of(inquiry, access) + inquiry->tag_size == access->heap_size;
}

size_t size_written(const Access *store) {
    return store->new_word & SIZE_BITS;
}

bool marks_used(const Access *store) {
    return (store->new_word & USED_BIT) != 0;
}

size_t bits_changed(const Access *store) {
    return store->old_word ^ store->new_word;
}

unsigned line_shown(const Inquiry *inquiry, SourcePlace place) {
    return source_origin(inquiry->judge->submission, place.line).line;
}

size_t word_at(const Inquiry *inquiry, size_t offset, size_t time) {
    /* The next store to that word has seen what it held. */
    FOR_EACH_STORE(store, inquiry) {
        if (store->time >= time && offset_of(inquiry, store) == offset) {
            return store->old_word;
        }
    }
    return heap_read_unaligned(&inquiry->heap, offset);
}

size_t tag_at(const Inquiry *inquiry, size_t offset, size_t time) {
    size_t word = word_at(inquiry, offset, time);
    return inquiry->tag_size < WORD ? (uint32_t)word : word;
}

const Writer *earlier_writer(const Inquiry *inquiry, size_t offset) {
    size_t place = offset / WRITER_BYTES;
    const Writer *writer = &inquiry->recording.writers[place % WRITERS_KEPT];
    bool is_of_this_heap = writer->request >= inquiry->heap_began && writer->request < inquiry->op;
    return writer->place == place + 1 && is_of_this_heap ? writer : NULL;
}

/* Whether the store shares a byte with the tag at `offset`. */
static bool store_touches(const Inquiry *inquiry, const Access *store, size_t offset) {
    size_t start = offset_of(inquiry, store);
    return is_within(offset, start, store->size) || is_within(start, offset, inquiry->tag_size);
}

const Access *last_store(const Inquiry *inquiry, size_t offset, size_t bits) {
    const Access *last = NULL;
    FOR_EACH_STORE(store, inquiry) {
        if (!store_touches(inquiry, store, offset)) {
            continue;
        }
        /* What a store from another address did to those bits is not known. */
        bool may_change_bits =
            offset_of(inquiry, store) != offset || (bits_changed(store) & bits) != 0;
        if (bits == 0 || may_change_bits) {
            last = store;
        }
    }
    return last;
}

const Access *store_that_made(const Inquiry *inquiry, size_t block) {
    return last_store(inquiry, block, ~PRECEDING_USED_BIT);
}

Calls telling_calls(const Inquiry *inquiry, const Chain *chain) {
    Calls calls = symbols_calls(inquiry->symbols, chain);
    if (inquiry->is_blockinfo) {
        return calls;
    }
    const char *source = inquiry->judge->submission->source.bytes;
    while (calls.count > 1 && has_one_statement(source, calls.places[0].function)) {
        calls.count--;
        memmove(calls.places, calls.places + 1, calls.count * sizeof *calls.places);
    }
    return calls;
}

bool is_in_given_helper(const Inquiry *inquiry, const Access *access) {
    return inquiry->is_blockinfo &&
           is_given_helper(symbols_calls(inquiry->symbols, &access->chain).places[0].function);
}

static bool is_on_list(const Inquiry *inquiry, size_t list, size_t block, size_t time) {
    size_t most_steps = inquiry->before.count + 2; /* A longer list runs in a circle. */
    uintptr_t link = word_at(inquiry, list * WORD, time);
    for (size_t steps = 0; points_into_heap(inquiry, link) && steps <= most_steps; steps++) {
        size_t at = link - inquiry->heap.base;
        if (at == block) {
            return true;
        }
        link = word_at(inquiry, at + NEXT_FIELD, time);
    }
    return false;
}

bool is_linked(const Inquiry *inquiry, size_t block, size_t time) {
    for (size_t list = 0; list < inquiry->judge->submission->list_count; list++) {
        if (is_on_list(inquiry, list, block, time)) {
            return true;
        }
    }
    return false;
}

const Entry *find_entry(const Inquiry *inquiry, Helper helper, size_t block) {
    const Recording *recording = &inquiry->recording;
    for (const Entry *entry = recording->entries;
         entry < recording->entries + recording->entry_count; entry++) {
        bool has_that_block = block == NOWHERE || entry->argument == inquiry->heap.base + block;
        if (entry->helper == helper && has_that_block) {
            return entry;
        }
    }
    return NULL;
}

const Access *load_at(const Inquiry *inquiry, size_t index) {
    size_t count = inquiry->recording.load_count;
    size_t kept = smaller(count, LOADS_KEPT);
    return index < kept ? &inquiry->recording.loads[(count - kept + index) % LOADS_KEPT] : NULL;
}

const Access *load_after(const Inquiry *inquiry, const Access *load) {
    const Recording *recording = &inquiry->recording;
    size_t next = (size_t)(load - recording->loads + 1) % LOADS_KEPT;
    bool was_the_last = next == recording->load_count % LOADS_KEPT;
    return was_the_last ? NULL : &recording->loads[next];
}

bool changes_only_tags(const Access *store) {
    bool is_word = store->is_store && store->size <= WORD;
    return is_word && bits_changed(store) <= TAG_BITS;
}

/* The last load before this store and after the one before it, or NULL. */
static const Access *load_just_before(const Inquiry *inquiry, const Access *store) {
    const Access *last = NULL;
    FOR_EACH_LOAD(load, inquiry) {
        if (load->time == store->time) {
            last = load;
        }
    }
    return last;
}

bool edits_tags(const Inquiry *inquiry, const Access *store) {
    const Access *load = load_just_before(inquiry, store);
    if (load == NULL || load->address != store->address) {
        return false;
    }
    return changes_only_tags(store) && !is_in_given_helper(inquiry, store);
}
