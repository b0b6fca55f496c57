/* What became of a free block's boundary tag. */
#include "judge/explain/internal.h"

/* Looks for a store that holds the block's size, and is not in its header. */
static bool find_tag_elsewhere(const Inquiry *inquiry, const Difference *word, size_t block,
                               Finding *finding) {
    FOR_EACH_STORE(store, inquiry) {
        size_t offset = offset_of(inquiry, store);
        Field field = field_hit(inquiry, store);
        bool holds_size = !store->is_copy && size_written(store) == word->wanted;
        bool is_a_header = block_starting(&inquiry->nearest.blocks, offset) != NULL;
        bool is_for_another_block = field.kind == FIELD_BOUNDARY_TAG && field.block != block &&
                                    offset + WORD == field.block + word->wanted;
        if (!holds_size || is_a_header || is_for_another_block || offset == word->offset) {
            continue;
        }
        if (field.kind == FIELD_BOUNDARY_TAG && field.block == block) {
            const Access *header = last_store(inquiry, block, SIZE_BITS);
            bool header_came_later = header != NULL && header > store;
            if (header_came_later) {
                return found_store(finding, store, CAUSE(TAG_PLACED_BY_OLD_SIZE));
            }
        }
        return found_store(finding, store, diagnose_landing(inquiry, store, word->offset));
    }
    return false;
}

/* Whether it is the tag of a larger or smaller block, which ended there earlier in the call. */
static bool is_of_earlier_block(const Inquiry *inquiry, const Access *store, const Access *header) {
    size_t size = size_written(store);
    size_t block = offset_of(inquiry, store) + WORD - size;
    bool fitted_then = (word_at(inquiry, block, store->time) & SIZE_BITS) == size ||
                       (word_at(inquiry, block, store->time + 2) & SIZE_BITS) == size;
    return header != NULL && store < header && fitted_then;
}

void find_fate_of_tag(const Inquiry *inquiry, const Difference *word, Finding *finding) {
    size_t block = word->offset + WORD - word->wanted;
    const Access *store = last_store(inquiry, word->offset, 0);
    const Access *header = store_that_made(inquiry, block);
    if (store != NULL && (store->old_word & SIZE_BITS) == word->wanted) {
        found_store(finding, store, CAUSE(BOUNDARY_TAG_OVERWRITTEN));
    } else if (find_tag_elsewhere(inquiry, word, block, finding)) {
        return;
    } else if (store == NULL || is_of_earlier_block(inquiry, store, header)) {
        found_missing(inquiry, finding, DID_NOT_WRITE_TAG, header, NEEDS_BOUNDARY_TAG);
    } else if (store->size < WORD) {
        found_store(finding, store, CAUSE(PART_OF_WORD, {store->size}));
    } else {
        found_store(finding, store, CAUSE(BOUNDARY_TAG_WRONG, {word->wanted}));
    }
}
