// IN PLACE OF search_free_list
/* The block at which the next search starts, or NULL for the front of the list. */
static BlockInfo *rover;

/* Returns the first block of at least `block_size` bytes from `from` up to `end`, or NULL. */
static BlockInfo *search_between(BlockInfo *from, BlockInfo *end, size_t block_size) {
    for (BlockInfo *block = from; block != end; block = block->next) {
        if (SIZE(block->size_and_tags) >= block_size) {
            return block;
        }
    }
    return NULL;
}

/* Returns the first block of at least `block_size` bytes from the rover on, or NULL.
 * It wraps around at the end of the list, and leaves the rover on that block.
 * The block stays on the list.
 * Requires: `block_size` is the size of a whole block, header included. */
KEEP static BlockInfo *search_free_list(size_t block_size) {
    BlockInfo *found = search_between(rover, NULL, block_size);
    if (found == NULL) {
        found = search_between(FREE_LIST_HEAD, rover, block_size);
    }
    if (found != NULL) {
        rover = found;
    }
    return found;
}

// AT THE START OF remove_free_block
    if (rover == block) {
        rover = block->next;
    }

// AT THE START OF mm_init
    rover = NULL;

// IN PLACE OF find_good_fit
static BlockInfo *find_good_fit(size_t needed) {
    return search_free_list(needed);
}
