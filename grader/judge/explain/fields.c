/* During a call, blocks are cut up and merged. So a word counts as a field if it is one in any
 * block that existed at any moment of the call. */
#include "judge/explain/internal.h"

/* A header is where a block started, or where one ended at some moment of the call. */
bool is_header(const Inquiry *inquiry, size_t offset) {
    if (!inquiry->has_blocks) {
        return false;
    }
    for (size_t i = 0; i < inquiry->extents.count; i++) {
        if (offset == block_end(&inquiry->extents.items[i])) {
            return true;
        }
    }
    /* Before mm_init, there are no blocks. */
    const Blocks *start = inquiry->before.count > 0 ? &inquiry->before : &inquiry->after;
    bool is_marker = offset + inquiry->tag_size == inquiry->heap.size;
    return is_marker || block_starting(start, offset) != NULL;
}

/* Notes a block, if this word could be the header of one that is not known yet. */
static void add_extent(Inquiry *inquiry, size_t offset, size_t header) {
    Block extent = {offset, .size = header & ~(WORD - 1)};
    bool has_a_size = extent.size > 0 && extent.size < inquiry->heap.size;
    if (!has_a_size || !is_header(inquiry, offset)) {
        return;
    }
    for (size_t i = 0; i < inquiry->extents.count; i++) {
        if (inquiry->extents.items[i].offset == offset &&
            inquiry->extents.items[i].size == extent.size) {
            return;
        }
    }
    blocks_add(&inquiry->extents, extent);
}

void fields_find_extents(Inquiry *inquiry) {
    size_t argument = inquiry->argument - inquiry->tag_size;
    add_extent(inquiry, argument, tag_at(inquiry, argument, 0));
    FOR_EACH_LOAD(load, inquiry) {
        add_extent(inquiry, offset_of(inquiry, load), load->old_word);
    }
    /* Twice, since a remainder's header may be written before the size that leads to it. */
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_STORE(store, inquiry) {
            add_extent(inquiry, offset_of(inquiry, store), store->new_word);
        }
    }
}

const Block *payload_hit(const Inquiry *inquiry, size_t offset, size_t size) {
    const Block *payload = block_at_or_before(&inquiry->payloads, offset + size - 1);
    return payload != NULL && block_end(payload) > offset ? payload : NULL;
}

/* Several blocks may have ended there. One of the size that was written is the best match. */
static Field boundary_tag_hit(const Inquiry *inquiry, const Access *access) {
    size_t end = offset_of(inquiry, access) + inquiry->tag_size;
    Field found = {FIELD_NONE, NOWHERE};
    for (size_t i = 0; i < inquiry->extents.count; i++) {
        const Block *block = &inquiry->extents.items[i];
        bool fits_better = found.kind == FIELD_NONE || block->size == size_written(access);
        if (block_end(block) == end && fits_better) {
            found = (Field){FIELD_BOUNDARY_TAG, block->offset};
        }
    }
    return found;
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
    if (is_header(inquiry, offset)) {
        return (Field){FIELD_HEADER, offset};
    }
    bool is_number = access->new_word != 0 && access->new_word < inquiry->heap.size;
    bool may_be_link = inquiry->is_blockinfo && !is_number;
    if (may_be_link && is_header(inquiry, offset - NEXT_FIELD)) {
        return (Field){FIELD_NEXT, offset - NEXT_FIELD};
    }
    if (may_be_link && is_header(inquiry, offset - PREV_FIELD)) {
        return (Field){FIELD_PREV, offset - PREV_FIELD};
    }
    return boundary_tag_hit(inquiry, access);
}
