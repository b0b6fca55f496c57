/* One mistake often breaks several invariants. The checks run from the most basic up, so
 * that the first to fail is the closest to the cause. */
#include "mdriver/check/internal.h"

#include "protocol/protocol.h"

static bool fail_mismatch(const Walk *walk, const Payload *payload, Failure *failure) {
    const Block *block = walk_find(walk, payload->offset - WORD);
    if (block == NULL) {
        bool is_header = walk_find(walk, payload->offset) != NULL;
        fail(failure, FAULT_NOT_A_PAYLOAD,
             "The program was given heap+0x%zx (from request %u), which is %s. A payload starts "
             "one word after its block's header.",
             payload->offset, payload->request,
             is_header ? "the header of a block" : "not the payload of any block");
        if (!is_header && walk->count > 0) {
            size_t around = walk->blocks[walk_nearest(walk, payload->offset)].offset;
            failure_suspect(failure, around);
        }
        return failure_at(failure, payload->offset);
    }
    if (!block_is_used(block)) {
        fail(failure, FAULT_LIVE_BUT_FREE,
             "The block at heap+0x%zx is marked free, but its payload (from request %u) is still "
             "in use.",
             block->offset, payload->request);
    } else {
        fail(failure, FAULT_BLOCK_TOO_SMALL,
             "The block at heap+0x%zx has size %zu, which leaves %zu bytes after its header, but "
             "%zu were asked for. It is too small by %zu.",
             block->offset, block_size(block), block_size(block) - WORD, payload->size,
             payload->size + WORD - block_size(block));
    }
    failure_suspect(failure, block->offset);
    return failure_at(failure, block->offset);
}

static bool check_payloads(Walk *walk, const Ledger *ledger, Failure *failure) {
    for (size_t i = 0; i < ledger->live_count; i++) {
        const Payload *payload = &ledger->live[i];
        Block *block = walk_find(walk, payload->offset - WORD);
        if (block != NULL && block_is_used(block) && payload->size <= block_size(block) - WORD) {
            block->holds_payload = true;
        } else if (payload->size > 0) {
            return fail_mismatch(walk, payload, failure);
        }
    }
    for (size_t i = 0; i + 1 < walk->count; i++) {
        const Block *block = &walk->blocks[i];
        if (block_is_used(block) && !block->holds_payload) {
            fail(failure, FAULT_LEAK,
                 "The block at heap+0x%zx is marked used, but holds no live payload, so its %zu "
                 "bytes are lost for good.",
                 block->offset, block_size(block));
            failure_suspect(failure, block->offset);
            return failure_at(failure, block->offset);
        }
    }
    return true;
}

static bool fail_preceding_tag(const Walk *walk, size_t i, Failure *failure) {
    const Block *block = &walk->blocks[i];
    bool is_marker = i + 1 == walk->count;
    bool says_used = block_says_preceding_used(block);
    fail(failure, says_used ? FAULT_TAG_NOT_CLEARED : FAULT_TAG_NOT_SET,
         "The %s at heap+0x%zx says the block before it is %s, but %s.",
         is_marker ? "end marker" : "block", block->offset, says_used ? "in use" : "free",
         i == 0      ? "there is no block before it"
         : says_used ? "that block is free"
                     : "that block is in use");
    failure_suspect(failure, block->offset);
    if (i > 0) {
        failure_suspect(failure, block[-1].offset);
    }
    return failure_at(failure, block->offset);
}

static bool check_preceding_tags(const Walk *walk, Failure *failure) {
    for (size_t i = 0; i < walk->count; i++) {
        bool preceding_used = i == 0 || block_is_used(&walk->blocks[i - 1]);
        if (block_says_preceding_used(&walk->blocks[i]) != preceding_used) {
            return fail_preceding_tag(walk, i, failure);
        }
    }
    return true;
}

/* Only the size counts: sound allocators leave all sorts of tag bits in a boundary tag. */
static bool check_footers(const Walk *walk, const Heap *heap, Failure *failure) {
    for (size_t i = 0; i < walk->count; i++) {
        const Block *block = &walk->blocks[i];
        if (block_is_used(block) || (block->footer & ~(WORD - 1)) == block_size(block)) {
            continue;
        }
        size_t offset = block_footer_offset(block);
        bool plausible = block->footer < heap->size;
        fail(failure, FAULT_FOOTER,
             plausible ? "The free block at heap+0x%zx has size %zu, but its boundary tag, at "
                         "heap+0x%zx, says %zu."
                       : "The free block at heap+0x%zx has size %zu, but its boundary tag, at "
                         "heap+0x%zx, holds 0x%zx, which is no size at all.",
             block->offset, block_size(block), offset,
             plausible ? block->footer & ~(WORD - 1) : block->footer);
        failure_suspect(failure, offset);
        failure_suspect(failure, block->offset);
        return failure_at(failure, block->offset);
    }
    return true;
}

static bool check_coalesced(const Walk *walk, Failure *failure) {
    for (size_t i = 1; i < walk->count; i++) {
        const Block *block = &walk->blocks[i];
        if (!block_is_used(block) && !block_is_used(block - 1)) {
            fail(failure, FAULT_UNCOALESCED,
                 "The blocks at heap+0x%zx and heap+0x%zx are neighbours in memory and both free, "
                 "so they should have become one.",
                 block[-1].offset, block->offset);
            failure_suspect(failure, block[-1].offset);
            failure_suspect(failure, block->offset);
            return failure_at(failure, block->offset);
        }
    }
    return true;
}

bool invariants_check(Walk *walk, const Heap *heap, const Ledger *ledger, Coalescing coalescing,
                      Failure *failure) {
    return walk_heap(walk, heap, failure) && check_payloads(walk, ledger, failure) &&
           check_preceding_tags(walk, failure) && check_footers(walk, heap, failure) &&
           lists_check(walk, heap, failure) &&
           (coalescing == COALESCING_DEFERRED || check_coalesced(walk, failure));
}
