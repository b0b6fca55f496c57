/* Answers questions about what a call read and wrote in the heap. */
#include "judge/explain/evidence.h"

size_t offset_of(const Evidence *evidence, const Event *access) {
    return access->address - evidence->heap.base;
}

bool points_into_heap(const Evidence *evidence, uintptr_t address) {
    return is_within(address, evidence->heap.base, evidence->heap.size);
}

bool could_be_link(const Evidence *evidence, size_t word) {
    return word == 0 || points_into_heap(evidence, word);
}

bool heap_grew(const Evidence *evidence) {
    return evidence->heap.size > evidence->before.heap_size;
}

bool is_access(const Event *event) {
    return event->kind == EVENT_LOAD || event->kind == EVENT_STORE;
}

bool is_copy(const Event *access) {
    return (access->flags & IS_COPY) != 0;
}

bool is_static(const Event *event) {
    return (event->flags & IS_STATIC) != 0;
}

bool hits_end_marker(const Evidence *evidence, const Event *access) {
    return offset_of(evidence, access) + evidence->tag_size == access->heap_size;
}

size_t size_written(const Evidence *evidence, const Event *store) {
    return format_plain_tag(evidence->heap.format, store->value) & SIZE_BITS;
}

size_t amount_below_zero(size_t number) {
    size_t amount = number > UINT32_MAX ? -number : (uint32_t)-number;
    return amount < GIB ? amount : 0;
}

bool marks_used(const Event *store) {
    return (store->value & USED_BIT) != 0;
}

size_t bits_changed(const Event *store) {
    return store->old_value ^ store->value;
}

bool changes_only_tags(const Event *store) {
    bool is_word = store->kind == EVENT_STORE && store->size <= WORD;
    return is_word && bits_changed(store) <= TAG_BITS;
}

/* The first store to a byte from that time on has seen what it held. */
size_t word_at(const Evidence *evidence, size_t offset, const Event *time) {
    size_t word = heap_read_unaligned(&evidence->heap, offset);
    size_t known_bits = 0;
    FOR_EACH_STORE(store, evidence) {
        size_t start = offset_of(evidence, store);
        if (store < time || distance_between(start, offset) >= WORD) {
            continue;
        }
        size_t bits = store->size < WORD ? ((size_t)1 << 8 * store->size) - 1 : SIZE_MAX;
        size_t shift = 8 * distance_between(start, offset);
        bits = (start >= offset ? bits << shift : bits >> shift) & ~known_bits;
        size_t old = start >= offset ? store->old_value << shift : store->old_value >> shift;
        word = (word & ~bits) | (old & bits);
        known_bits |= bits;
    }
    return word;
}

size_t tag_at(const Evidence *evidence, size_t offset, const Event *time) {
    size_t word = word_at(evidence, offset, time);
    return format_plain_tag(evidence->heap.format,
                            evidence->tag_size < WORD ? (uint32_t)word : word);
}

const Writer *earlier_writer(const Evidence *evidence, uintptr_t address, bool of_static) {
    const Writer *writer = &evidence->recording.writers[writer_index(address, of_static)];
    bool may_be_stale = !of_static && writer->request < evidence->heap_began;
    bool is_of_that_place = is_within(address, writer->address, WRITER_BYTES);
    return is_of_that_place && writer->request < evidence->op && !may_be_stale ? writer : NULL;
}

const Event *last_store(const Evidence *evidence, size_t offset, size_t bits) {
    const Event *last = NULL;
    FOR_EACH_STORE(store, evidence) {
        size_t start = offset_of(evidence, store);
        bool touches_it =
            is_within(offset, start, store->size) || is_within(start, offset, evidence->tag_size);
        /* What a store from another address did to those bits is not known. */
        bool may_change_bits = bits == 0 || start != offset || (bits_changed(store) & bits) != 0;
        if (touches_it && may_change_bits) {
            last = store;
        }
    }
    return last;
}

const Event *store_that_made(const Evidence *evidence, size_t block) {
    return last_store(evidence, block, ~PRECEDING_USED_BIT);
}

bool is_linked(const Evidence *evidence, size_t block, const Event *time) {
    size_t most_steps = evidence->before.count + 2; /* A longer list runs in a circle. */
    for (size_t list = 0; list < evidence->judge->submission->list_count; list++) {
        uintptr_t link = word_at(evidence, list * WORD, time);
        for (size_t steps = 0; points_into_heap(evidence, link) && steps <= most_steps; steps++) {
            if (link == evidence->heap.base + block) {
                return true;
            }
            link = word_at(evidence, link - evidence->heap.base + NEXT_FIELD, time);
        }
    }
    return false;
}
