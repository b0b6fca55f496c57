// BEFORE grow_heap_to_fit
/* Gives back the low end of a used block, if that can be a block. Returns the high end. */
static BlockInfo *keep_high_end(BlockInfo *block, size_t needed) {
    size_t spare = SIZE(block->size_and_tags) - needed;
    if (spare < MIN_BLOCK_SIZE) {
        return block;
    }
    block->size_and_tags -= needed;
    BlockInfo *high_end = following_block(block);
    high_end->size_and_tags = needed | TAG_PRECEDING_USED | TAG_USED;
    release_block(block);
    return high_end;
}

// IN PLACE OF THE LINE trim_block(block, needed);
    block = keep_high_end(block, needed);
