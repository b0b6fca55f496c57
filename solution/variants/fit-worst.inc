// IN PLACE OF search_free_list
/* Returns the largest block on the list of at least `block_size` bytes, or NULL.
 * The block stays on the list.
 * Requires: `block_size` is the size of a whole block, header included. */
KEEP static BlockInfo *search_free_list(size_t block_size) {
    BlockInfo *chosen = NULL;
    for (BlockInfo *block = FREE_LIST_HEAD; block != NULL; block = block->next) {
        size_t size = SIZE(block->size_and_tags);
        if (size >= block_size && (chosen == NULL || size > SIZE(chosen->size_and_tags))) {
            chosen = block;
        }
    }
    return chosen;
}

// IN PLACE OF find_good_fit
static BlockInfo *find_good_fit(size_t needed) {
    return search_free_list(needed);
}
