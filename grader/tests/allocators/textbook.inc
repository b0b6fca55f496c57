/* The four functions as most students write them: first fit, and a realloc that always moves. */
void *mm_malloc(size_t size) {
    if (size == 0 || size > SIZE_MAX / 2) {
        return NULL;
    }
    size_t wanted = (size + WORD_SIZE + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
    if (wanted < MIN_BLOCK_SIZE) {
        wanted = MIN_BLOCK_SIZE;
    }
    BlockInfo *block = search_free_list(wanted);
    if (block == NULL) {
        block = request_more_space(wanted);
    }
    if (block == NULL) {
        return NULL;
    }
    size_t whole = SIZE(block->size_and_tags);
    size_t kept_tag = block->size_and_tags & TAG_PRECEDING_USED;
    remove_free_block(block);
    if (whole - wanted < MIN_BLOCK_SIZE) {
        BlockInfo *after = UNSCALED_POINTER_ADD(block, whole);
        block->size_and_tags = whole | kept_tag | TAG_USED;
        after->size_and_tags |= TAG_PRECEDING_USED;
    } else {
        size_t left = whole - wanted;
        BlockInfo *spare = UNSCALED_POINTER_ADD(block, wanted);
        block->size_and_tags = wanted | kept_tag | TAG_USED;
        spare->size_and_tags = left | TAG_PRECEDING_USED;
        *boundary_tag(spare) = left | TAG_PRECEDING_USED;
        insert_free_block(spare);
    }
    return UNSCALED_POINTER_ADD(block, WORD_SIZE);
}

void mm_free(void *ptr) {
    if (ptr == NULL) {
        return;
    }
    BlockInfo *block = UNSCALED_POINTER_SUB(ptr, WORD_SIZE);
    size_t whole = SIZE(block->size_and_tags);
    BlockInfo *after = UNSCALED_POINTER_ADD(block, whole);
    size_t *tag = UNSCALED_POINTER_ADD(block, whole - WORD_SIZE);
    block->size_and_tags &= ~TAG_USED;
    *tag = block->size_and_tags;
    after->size_and_tags &= ~TAG_PRECEDING_USED;
    insert_free_block(block);
    coalesce_free_block(block);
}

void *mm_realloc(void *ptr, size_t size) {
    if (size == 0) {
        mm_free(ptr);
        return NULL;
    }
    void *copy = mm_malloc(size);
    if (copy == NULL || ptr == NULL) {
        return copy;
    }
    BlockInfo *block = UNSCALED_POINTER_SUB(ptr, WORD_SIZE);
    size_t held = SIZE(block->size_and_tags) - WORD_SIZE;
    if (held > size) {
        held = size;
    }
    memcpy(copy, ptr, held);
    mm_free(ptr);
    return copy;
}

int mm_check(void) {
    size_t unlisted = 0;
    size_t expected = TAG_PRECEDING_USED;
    BlockInfo *block = first_block();
    for (; block != end_marker(); block = following_block(block)) {
        size_t size = SIZE(block->size_and_tags);
        bool is_free = !(block->size_and_tags & TAG_USED);
        if (size < MIN_BLOCK_SIZE || size > (uintptr_t)end_marker() - (uintptr_t)block ||
            (block->size_and_tags & TAG_PRECEDING_USED) != expected ||
            (is_free && (expected == 0 || SIZE(*boundary_tag(block)) != size))) {
            return -1;
        }
        unlisted += is_free;
        expected = is_free ? 0 : TAG_PRECEDING_USED;
    }
    BlockInfo *last = NULL;
    for (BlockInfo *node = FREE_LIST_HEAD; node != NULL; last = node, node = node->next) {
        if (node < first_block() || node >= block || node->prev != last ||
            (node->size_and_tags & TAG_USED) || unlisted-- == 0) {
            return -1;
        }
    }
    return unlisted == 0 && block->size_and_tags == (TAG_USED | expected) ? 0 : -1;
}
