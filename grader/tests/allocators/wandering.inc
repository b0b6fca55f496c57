/* A correct allocator that searches on from where it last stopped, and grows the heap by itself. */
#define FRESH_HEAP (2 * WORD_SIZE + MIN_BLOCK_SIZE)
#define GROW_BY 1024

static BlockInfo *rover;

static size_t size_of(BlockInfo *block) {
    return SIZE(block->size_and_tags);
}

static void take_off(BlockInfo *block) {
    if (rover == block)
        rover = block->next;
    remove_free_block(block);
}

static BlockInfo *put_back(BlockInfo *block) {
    *boundary_tag(block) = block->size_and_tags;
    insert_free_block(block);
    BlockInfo *merged = coalesce_free_block(block);
    // the rover's block may have been swallowed
    if (rover > merged && rover < following_block(merged))
        rover = merged;
    return merged;
}

static BlockInfo *next_fit(size_t wanted) {
    // mm_init does not know about the rover, so forget it on a new heap
    if (mem_heapsize() == FRESH_HEAP)
        rover = NULL;
    BlockInfo *cur = rover;
    while (cur != NULL && size_of(cur) < wanted)
        cur = cur->next;
    if (cur != NULL)
        return cur;
    for (cur = FREE_LIST_HEAD; cur != rover; cur = cur->next)
        if (size_of(cur) >= wanted)
            return cur;
    return NULL;
}

static BlockInfo *add_space(size_t wanted) {
    size_t amount = wanted + GROW_BY;
    BlockInfo *block = end_marker();
    if (mem_sbrk(amount) == (void *)-1)
        return NULL;
    size_t kept_tag = block->size_and_tags & TAG_PRECEDING_USED;
    block->size_and_tags = amount | kept_tag;
    following_block(block)->size_and_tags = TAG_USED;
    return put_back(block);
}

static void cut(BlockInfo *block, size_t wanted) {
    size_t left = size_of(block) - wanted;
    if (left < MIN_BLOCK_SIZE) {
        following_block(block)->size_and_tags |= TAG_PRECEDING_USED;
        return;
    }
    block->size_and_tags -= left;
    BlockInfo *spare = UNSCALED_POINTER_ADD(block, wanted);
    spare->size_and_tags = left | TAG_PRECEDING_USED;
    *boundary_tag(spare) = spare->size_and_tags;
    insert_free_block(spare);
}

void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2)
        return NULL;
    size_t wanted = SIZE(size + WORD_SIZE + ALIGNMENT - 1);
    if (wanted < MIN_BLOCK_SIZE)
        wanted = MIN_BLOCK_SIZE;

    BlockInfo *block = next_fit(wanted);
    if (block == NULL)
        block = add_space(wanted);
    if (block == NULL)
        return NULL;

    rover = block;
    take_off(block);
    block->size_and_tags |= TAG_USED;
    cut(block, wanted);
    return UNSCALED_POINTER_ADD(block, WORD_SIZE);
}

void mm_free(void *ptr) {
    if (!ptr)
        return;
    BlockInfo *block = UNSCALED_POINTER_SUB(ptr, WORD_SIZE);
    BlockInfo *after = following_block(block);
    block->size_and_tags &= ~TAG_USED;
    after->size_and_tags &= ~TAG_PRECEDING_USED;
    put_back(block);
}

void *mm_realloc(void *ptr, size_t size) {
    if (!ptr)
        return mm_malloc(size);
    if (size == 0) {
        mm_free(ptr);
        return NULL;
    }
    BlockInfo *block = UNSCALED_POINTER_SUB(ptr, WORD_SIZE);
    size_t held = size_of(block) - WORD_SIZE;
    if (size <= held)
        return ptr;

    BlockInfo *after = following_block(block);
    if (!(after->size_and_tags & TAG_USED) && held + size_of(after) >= size) {
        take_off(after);
        block->size_and_tags += size_of(after);
        cut(block, SIZE(size + WORD_SIZE + ALIGNMENT - 1));
        return ptr;
    }

    void *copy = mm_malloc(size);
    if (copy) {
        memcpy(copy, ptr, held);
        mm_free(ptr);
    }
    return copy;
}
