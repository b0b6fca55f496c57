// IN PLACE OF insert_free_block
/* Puts `block` on the list, in address order. Changes no size and no tag.
 * Requires: `block` is not on the list. */
static void insert_free_block(BlockInfo *block) {
    BlockInfo *lower = NULL;
    BlockInfo *higher = FREE_LIST_HEAD;
    while (higher != NULL && higher < block) {
        lower = higher;
        higher = higher->next;
    }
    block->next = higher;
    block->prev = lower;
    if (higher != NULL) {
        higher->prev = block;
    }
    if (lower != NULL) {
        lower->next = block;
    } else {
        FREE_LIST_HEAD = block;
    }
}
