#include "mdriver/explain/internal.h"

#include <string.h>

const Block *block_holding(const Snapshot *snapshot, size_t offset) {
    size_t low = 0;
    for (size_t high = snapshot->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (snapshot->blocks[middle].offset <= offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low > 0 ? &snapshot->blocks[low - 1] : NULL;
}

const Block *block_starting(const Snapshot *snapshot, size_t offset) {
    const Block *block = block_holding(snapshot, offset);
    return block != NULL && block->offset == offset ? block : NULL;
}

size_t offset_of(const Inquiry *inquiry, const Access *access) {
    return access->address - inquiry->heap.base;
}

size_t word_at(const Inquiry *inquiry, size_t offset, size_t time) {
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
    const Writer *writer = &inquiry->trail.writers[place % WRITERS_KEPT];
    bool is_of_this_heap = writer->request >= inquiry->heap_began && writer->request < inquiry->op;
    return writer->place == place + 1 && is_of_this_heap ? writer : NULL;
}

const Access *last_store(const Inquiry *inquiry, size_t offset, size_t bits) {
    const Access *last = NULL;
    FOR_EACH_STORE(store, inquiry) {
        size_t start = offset_of(inquiry, store);
        bool covers = offset - start < store->size || start - offset < inquiry->tag_size;
        bool changes_bits = start != offset || ((store->old_word ^ store->new_word) & bits) != 0;
        if (covers && (bits == 0 || changes_bits)) {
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
    const char *source = inquiry->judge->submission->source.bytes;
    while (!inquiry->is_blockinfo && calls.count > 1 &&
           has_one_statement(source, calls.places[0].function)) {
        calls.count--;
        memmove(calls.places, calls.places + 1, calls.count * sizeof *calls.places);
    }
    return calls;
}

bool is_in_given_helper(const Inquiry *inquiry, const Access *access) {
    return inquiry->is_blockinfo &&
           is_given_helper(symbols_calls(inquiry->symbols, &access->chain).places[0].function);
}

bool is_linked(const Inquiry *inquiry, size_t block, size_t time) {
    for (size_t list = 0; list < inquiry->judge->submission->list_count; list++) {
        size_t at = word_at(inquiry, list * WORD, time) - inquiry->heap.base;
        for (size_t steps = 0; at < inquiry->heap.size && steps <= inquiry->before.count + 2;
             steps++) {
            if (at == block) {
                return true;
            }
            at = word_at(inquiry, at + NEXT_FIELD, time) - inquiry->heap.base;
        }
    }
    return false;
}

const Entry *find_entry(const Inquiry *inquiry, Helper helper, size_t block) {
    const Trail *trail = &inquiry->trail;
    for (const Entry *entry = trail->entries; entry < trail->entries + trail->entry_count;
         entry++) {
        if (entry->helper == helper &&
            (block == NOWHERE || entry->argument == inquiry->heap.base + block)) {
            return entry;
        }
    }
    return NULL;
}

const Access *load_at(const Inquiry *inquiry, size_t index) {
    size_t count = inquiry->trail.load_count;
    size_t kept = smaller(count, LOADS_KEPT);
    return index < kept ? &inquiry->trail.loads[(count - kept + index) % LOADS_KEPT] : NULL;
}

bool changes_only_tags(const Access *store) {
    bool is_word = store->is_store && store->size <= WORD;
    return is_word && (store->old_word ^ store->new_word) <= TAG_BITS;
}

bool edits_tags(const Inquiry *inquiry, const Access *store) {
    const Access *last_load = NULL;
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        last_load = load_at(inquiry, i)->time == store->time ? load_at(inquiry, i) : last_load;
    }
    bool read_it_first = last_load != NULL && last_load->address == store->address;
    return read_it_first && changes_only_tags(store) && !is_in_given_helper(inquiry, store);
}
