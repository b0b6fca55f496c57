/* During a call, blocks are cut up and merged. So a word counts as a field if it is one in any
 * block that existed at any moment of the call. */
#include "mdriver/explain/internal.h"

bool is_header(const Inquiry *inquiry, size_t offset) {
    const Snapshot *start = inquiry->before.count > 0 ? &inquiry->before : &inquiry->after;
    bool found =
        block_starting(start, offset) != NULL || offset + inquiry->tag_size == inquiry->heap.size;
    for (size_t i = 0; i < inquiry->extent_count; i++) {
        found |= offset == inquiry->extents[i].offset + inquiry->extents[i].size;
    }
    return inquiry->has_blocks && found;
}

static void add_extent(Inquiry *inquiry, size_t offset, size_t header) {
    Extent extent = {offset, header & ~(WORD - 1)};
    bool skip =
        extent.size == 0 || extent.size >= inquiry->heap.size || !is_header(inquiry, offset);
    for (size_t i = 0; i < inquiry->extent_count; i++) {
        skip |= inquiry->extents[i].offset == offset && inquiry->extents[i].size == extent.size;
    }
    if (!skip && inquiry->extent_count < COUNT_OF(inquiry->extents)) {
        inquiry->extents[inquiry->extent_count++] = extent;
    }
}

void fields_find_extents(Inquiry *inquiry) {
    size_t argument = inquiry->argument - inquiry->tag_size;
    add_extent(inquiry, argument, tag_at(inquiry, argument, 0));
    for (size_t i = 0; load_at(inquiry, i) != NULL; i++) {
        add_extent(inquiry, offset_of(inquiry, load_at(inquiry, i)), load_at(inquiry, i)->old_word);
    }
    /* Twice, since a remainder's header may be written before the size that leads to it. */
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_STORE(store, inquiry) {
            add_extent(inquiry, offset_of(inquiry, store), store->new_word);
        }
    }
}

const Block *payload_hit(const Inquiry *inquiry, size_t offset, size_t size) {
    const Block *payload = block_holding(&inquiry->payloads, offset + size - 1);
    return payload != NULL && payload->offset + payload->header > offset ? payload : NULL;
}

Field field_hit(const Inquiry *inquiry, const Access *access) {
    size_t offset = offset_of(inquiry, access);
    size_t heap_size = smaller(access->heap_size, inquiry->heap.size);
    if (offset >= heap_size || access->size > heap_size - offset) {
        return (Field){FIELD_OUTSIDE, NOWHERE};
    }
    const Block *payload = payload_hit(inquiry, offset, access->size);
    if (payload != NULL && payload->offset != inquiry->argument) {
        return (Field){FIELD_PAYLOAD, payload->offset};
    }
    if (!inquiry->has_blocks || offset % inquiry->tag_size != 0 || access->is_copy) {
        return (Field){FIELD_NONE, NOWHERE};
    }
    if (inquiry->is_blockinfo && offset < inquiry->judge->submission->list_count * WORD) {
        return (Field){FIELD_LIST_HEAD, NOWHERE};
    }
    bool is_number = access->new_word != 0 && access->new_word < inquiry->heap.size;
    bool may_be_link = inquiry->is_blockinfo && !is_number;
    for (size_t field = NEXT_FIELD; may_be_link && field <= PREV_FIELD; field += WORD) {
        if (is_header(inquiry, offset - field) && !is_header(inquiry, offset)) {
            return (Field){field == NEXT_FIELD ? FIELD_NEXT : FIELD_PREV, offset - field};
        }
    }
    if (is_header(inquiry, offset)) {
        return (Field){FIELD_HEADER, offset};
    }
    Field found = {FIELD_NONE, NOWHERE};
    for (const Extent *one = inquiry->extents; one < inquiry->extents + inquiry->extent_count;
         one++) {
        bool fits_better = found.kind == FIELD_NONE || one->size == (access->new_word & SIZE_BITS);
        if (offset + inquiry->tag_size == one->offset + one->size && fits_better) {
            found = (Field){FIELD_BOUNDARY_TAG, one->offset};
        }
    }
    return found;
}
