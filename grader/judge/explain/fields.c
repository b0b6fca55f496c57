/* During a call, blocks are cut up and merged. So a word counts as a field if it is one in any
 * block that existed at any moment of the call. */
#include "judge/explain/evidence.h"

/* A header is where a block started, or where one ended at some moment of the call. */
bool is_header(const Evidence *evidence, size_t offset) {
    if (!evidence->has_blocks) {
        return false;
    }
    for (size_t i = 0; i < evidence->extents.count; i++) {
        if (offset == block_end(&evidence->extents.items[i])) {
            return true;
        }
    }
    /* Before mm_init, there are no blocks. */
    const Blocks *start = evidence->before.count > 0 ? &evidence->before : &evidence->after;
    bool is_marker = offset + evidence->tag_size == evidence->heap.size;
    return is_marker || block_starting(start, offset) != NULL;
}

/* Notes a block, if this word could be the header of one that is not known yet. */
static void add_extent(Evidence *evidence, size_t offset, size_t header) {
    Block extent = {offset, .size = header & ~(WORD - 1)};
    bool has_a_size = extent.size > 0 && extent.size < evidence->heap.size;
    if (!has_a_size || !is_header(evidence, offset)) {
        return;
    }
    for (size_t i = 0; i < evidence->extents.count; i++) {
        const Block *known = &evidence->extents.items[i];
        if (known->offset == offset && known->size == extent.size) {
            return;
        }
    }
    blocks_add(&evidence->extents, extent);
}

void fields_find_extents(Evidence *evidence) {
    size_t argument = evidence->argument - evidence->tag_size;
    add_extent(evidence, argument, tag_at(evidence, argument, evidence->start));
    FOR_EACH_LOAD(load, evidence) {
        add_extent(evidence, offset_of(evidence, load), size_written(evidence, load));
    }
    /* Twice, since a remainder's header may be written before the size that leads to it. */
    for (int pass = 0; pass < 2; pass++) {
        FOR_EACH_STORE(store, evidence) {
            add_extent(evidence, offset_of(evidence, store), size_written(evidence, store));
        }
    }
}

const Block *payload_hit(const Evidence *evidence, size_t offset, size_t size) {
    const Block *payload = block_at_or_before(&evidence->payloads, offset + size - 1);
    return payload != NULL && block_end(payload) > offset ? payload : NULL;
}

/* Several blocks may have ended there. One of the size that was written is the best match. */
static Field footer_hit(const Evidence *evidence, const Event *access) {
    size_t end = offset_of(evidence, access) + evidence->tag_size;
    Field found = {FIELD_NONE, NOWHERE};
    for (size_t i = 0; i < evidence->extents.count; i++) {
        const Block *block = &evidence->extents.items[i];
        bool fits_better =
            found.kind == FIELD_NONE || block->size == size_written(evidence, access);
        if (block_end(block) == end && fits_better) {
            found = (Field){FIELD_FOOTER, block->offset};
        }
    }
    return found;
}

Field field_hit(const Evidence *evidence, const Event *access) {
    size_t offset = offset_of(evidence, access);
    size_t heap_size = smaller(access->heap_size, evidence->heap.size);
    if (offset >= heap_size || access->size > heap_size - offset) {
        return (Field){FIELD_OUTSIDE, NOWHERE};
    }
    const Block *payload = payload_hit(evidence, offset, access->size);
    if (payload != NULL && payload->offset != evidence->argument) {
        return (Field){FIELD_PAYLOAD, payload->offset};
    }
    if (!evidence->has_blocks || offset % evidence->tag_size != 0 || is_copy(access)) {
        return (Field){FIELD_NONE, NOWHERE};
    }
    if (evidence->has_lists && offset < evidence->judge->submission->list_count * WORD) {
        return (Field){FIELD_LIST_HEAD, NOWHERE};
    }
    if (is_header(evidence, offset)) {
        return (Field){FIELD_HEADER, offset};
    }
    bool is_number = access->value != 0 && access->value < evidence->heap.size;
    bool may_be_link = evidence->has_lists && !is_number;
    size_t block = offset - (is_header(evidence, offset - NEXT_FIELD) ? NEXT_FIELD : PREV_FIELD);
    if (may_be_link && is_header(evidence, block)) {
        return (Field){offset - block == NEXT_FIELD ? FIELD_NEXT : FIELD_PREV, block};
    }
    return footer_hit(evidence, access);
}

bool hits(const Evidence *evidence, const Event *access, FieldKind kind) {
    return field_hit(evidence, access).kind == kind;
}
