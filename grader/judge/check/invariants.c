/* One mistake often breaks several invariants. The checks run from the most basic up, so
 * that the first to fail is the closest to the cause. */
#include "judge/check/internal.h"

#include <stdio.h>

static size_t room_in(const Block *block, const Heap *heap) {
    return block_size(block) - format_overhead(heap->format);
}

static bool fail_mismatch(const Walk *walk, const Heap *heap, const Payload *payload,
                          Failure *failure) {
    const Block *block = walk_find(walk, payload->offset - heap_tag_size(heap));
    if (block == NULL) {
        bool is_header = walk_find(walk, payload->offset) != NULL;
        fail(failure, FAULT_NOT_A_PAYLOAD,
             "The program was given heap+0x%zx (from request %u), which is %s. A payload starts "
             "right after its block's header.",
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
             "The block at heap+0x%zx has size %zu, which leaves %zu bytes %s, but "
             "%zu were asked for. It is too small by %zu.",
             block->offset, block_size(block), room_in(block, heap),
             heap->format->tags.used_have_footers ? "between its header and footer"
                                                  : "after its header",
             payload->size, payload->size - room_in(block, heap));
    }
    failure_suspect(failure, block->offset);
    return failure_at(failure, block->offset);
}

static bool check_payloads(Walk *walk, const Heap *heap, const Payloads *payloads,
                           Failure *failure) {
    for (size_t i = 0; i < payloads->live_count; i++) {
        const Payload *payload = &payloads->live[i];
        Block *block = walk_find(walk, payload->offset - heap_tag_size(heap));
        if (block != NULL && block_is_used(block) && payload->size <= room_in(block, heap)) {
            block->holds_payload = true;
        } else if (payload->size > 0) {
            return fail_mismatch(walk, heap, payload, failure);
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
    const char *truth = says_used ? "that block is free" : "that block is in use";
    if (i == 0) {
        truth = "there is no block before it";
    }
    fail(failure, says_used ? FAULT_TAG_NOT_CLEARED : FAULT_TAG_NOT_SET,
         "The %s at heap+0x%zx says the block before it is %s, but %s.",
         is_marker ? "end marker" : "block", block->offset, says_used ? "in use" : "free", truth);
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

static bool fail_footer(const Block *block, const Heap *heap, Failure *failure) {
    const char *state = block_is_used(block) ? "used" : "free";
    const char *name = heap->format->kind == FORMAT_BLOCKINFO ? "boundary tag" : "footer";
    size_t offset = block_footer_offset(block, heap);
    size_t size = block->footer & ~(WORD - 1);
    char content[80];
    if (size == block_size(block)) {
        snprintf(content, sizeof content, "says that it is %s",
                 block_is_used(block) ? "free" : "used");
    } else if (block->footer < heap->size) {
        snprintf(content, sizeof content, "says %zu", size);
    } else {
        snprintf(content, sizeof content, "holds 0x%zx, which is no size at all", block->footer);
    }
    fail(failure, FAULT_FOOTER,
         "The %s block at heap+0x%zx has size %zu, but its %s, at heap+0x%zx, %s.", state,
         block->offset, block_size(block), name, offset, content);
    failure_suspect(failure, offset);
    failure_suspect(failure, block->offset);
    return failure_at(failure, block->offset);
}

static bool check_footers(const Walk *walk, const Heap *heap, Failure *failure) {
    for (size_t i = 0; i + 1 < walk->count; i++) {
        const Block *block = &walk->blocks[i];
        size_t bits = format_footer_bits(heap->format, block_size(block), block_is_used(block));
        if (((block->footer ^ block->header) & bits) != 0) {
            return fail_footer(block, heap, failure);
        }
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

bool tags_check(Walk *walk, const Heap *heap, const Payloads *payloads, Failure *failure) {
    if (!walk_heap(walk, heap, failure) || !check_payloads(walk, heap, payloads, failure)) {
        return false;
    }
    if (heap->format->tags.has_preceding_bit && !check_preceding_tags(walk, failure)) {
        return false;
    }
    return check_footers(walk, heap, failure);
}

bool invariants_check(Walk *walk, const Heap *heap, const Payloads *payloads, Coalescing coalescing,
                      Failure *failure) {
    if (!tags_check(walk, heap, payloads, failure) || !lists_check(walk, heap, failure)) {
        return false;
    }
    return coalescing == COALESCING_DEFERRED || check_coalesced(walk, failure);
}
