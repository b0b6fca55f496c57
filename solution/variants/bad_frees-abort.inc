// IN PLACE OF THE LINE #include <stdio.h>
#include <stdio.h>
#include <stdlib.h>

// BEFORE claim_block
/* A payload's bytes could pass for a header, so this cannot notice every bad pointer. */
static bool is_live_payload(void *ptr) {
    uintptr_t header_at = (uintptr_t)ptr - WORD_SIZE;
    bool is_in_heap = header_at >= (uintptr_t)first_block() && header_at < (uintptr_t)end_marker();
    if (!is_in_heap || (uintptr_t)ptr % ALIGNMENT != 0) {
        return false;
    }
    size_t header = block_of(ptr)->size_and_tags;
    size_t room = (uintptr_t)end_marker() - header_at;
    if (!(header & TAG_USED) || SIZE(header) < MIN_BLOCK_SIZE || SIZE(header) > room) {
        return false;
    }
    return following_block(block_of(ptr))->size_and_tags & TAG_PRECEDING_USED;
}

// IN PLACE OF mm_free
/* Frees the block whose payload is `ptr`. NULL does nothing. Any other pointer that
 * is no live payload must leave the heap as it is, and call abort(). */
void mm_free(void *ptr) {
    // BEGIN SOLUTION
    if (ptr == NULL) {
        return;
    }
    if (!is_live_payload(ptr)) {
        abort();
    }
    release_block(block_of(ptr));
    // END SOLUTION: (void)ptr;
}
