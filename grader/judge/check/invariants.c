/* Checks the blocks against the format and the live payloads. One mistake often breaks several
 * invariants. The checks run from the most basic up, so that the first to fail is the closest to
 * the cause. */
#include "judge/check/invariants.h"

#include <stdio.h>

#include "judge/check/lists.h"

static size_t room_in(const Block *block, const Heap *heap) {
    return block->size - format_overhead(heap->format);
}

static bool fail_mismatch(const Blocks *blocks, const Heap *heap, const Payload *payload,
                          Failure *failure) {
    const Block *block = block_lookup(blocks, payload->offset - heap_tag_size(heap));
    if (block == NULL) {
        bool is_header = block_lookup(blocks, payload->offset) != NULL;
        fail(failure, FAULT_NOT_A_PAYLOAD,
             "The program was given heap+0x%zx (from request %u), which is %s. A payload starts "
             "right after its block's header.",
             payload->offset, payload->request,
             is_header ? "the header of a block" : "not the payload of any block");
        if (!is_header && blocks->count > 0) {
            const Block *around = block_at_or_before(blocks, payload->offset);
            failure_suspect(failure, (around != NULL ? around : blocks->items)->offset);
        }
        return failure_at(failure, payload->offset);
    }
    if (!block->is_used) {
        fail(failure, FAULT_LIVE_BUT_FREE,
             "The block at heap+0x%zx is marked free, but its payload (from request %u) is still "
             "in use.",
             block->offset, payload->request);
    } else {
        fail(failure, FAULT_BLOCK_TOO_SMALL,
             "The block at heap+0x%zx has size %zu, which leaves %zu bytes %s, but "
             "%zu were asked for. It is too small by %zu.",
             block->offset, block->size, room_in(block, heap),
             heap->format->tags.used_have_footers ? "between its header and footer"
                                                  : "after its header",
             payload->size, payload->size - room_in(block, heap));
    }
    failure_suspect(failure, block->offset);
    return failure_at(failure, block->offset);
}

static bool check_payloads(Blocks *blocks, const Heap *heap, const Payloads *payloads,
                           Failure *failure) {
    for (size_t i = 0; i < payloads->live_count; i++) {
        const Payload *payload = &payloads->live[i];
        Block *block = block_lookup(blocks, payload->offset - heap_tag_size(heap));
        if (block != NULL && block->is_used && payload->size <= room_in(block, heap)) {
            payload_note_in_block(payload, block);
        } else if (payload->size > 0) {
            return fail_mismatch(blocks, heap, payload, failure);
        }
    }
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        if (block->is_used && block->request == 0) {
            fail(failure, FAULT_LEAK,
                 "The block at heap+0x%zx is marked used, but holds no live payload, so its %zu "
                 "bytes are lost for good.",
                 block->offset, block->size);
            failure_suspect(failure, block->offset);
            return failure_at(failure, block->offset);
        }
    }
    return true;
}

static bool fail_preceding_tag(const Blocks *blocks, size_t i, Failure *failure) {
    const Block *block = &blocks->items[i];
    bool is_marker = i + 1 == blocks->count;
    bool says_used = block->says_preceding_used;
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

static bool check_preceding_tags(const Blocks *blocks, Failure *failure) {
    for (size_t i = 0; i < blocks->count; i++) {
        bool preceding_used = i == 0 || blocks->items[i - 1].is_used;
        if (blocks->items[i].says_preceding_used != preceding_used) {
            return fail_preceding_tag(blocks, i, failure);
        }
    }
    return true;
}

static bool fail_footer(const Block *block, const Heap *heap, Failure *failure) {
    const char *state = block->is_used ? "used" : "free";
    const char *name = heap->format->kind == FORMAT_BLOCKINFO ? "boundary tag" : "footer";
    size_t offset = block_footer_offset(block, heap);
    size_t size = block->footer & ~(WORD - 1);
    char content[80];
    if (size == block->size) {
        snprintf(content, sizeof content, "says that it is %s", block->is_used ? "free" : "used");
    } else if (block->footer < heap->size) {
        snprintf(content, sizeof content, "says %zu", size);
    } else {
        snprintf(content, sizeof content, "holds 0x%zx, which is no size at all", block->footer);
    }
    fail(failure, FAULT_FOOTER,
         "The %s block at heap+0x%zx has size %zu, but its %s, at heap+0x%zx, %s.", state,
         block->offset, block->size, name, offset, content);
    failure_suspect(failure, offset);
    failure_suspect(failure, block->offset);
    return failure_at(failure, block->offset);
}

static bool check_footers(const Blocks *blocks, const Heap *heap, Failure *failure) {
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        size_t bits = format_footer_bits(heap->format, block->size, block->is_used);
        if (((block->footer ^ block_header(block)) & bits) != 0) {
            return fail_footer(block, heap, failure);
        }
    }
    return true;
}

static bool check_coalesced(const Blocks *blocks, Failure *failure) {
    for (size_t i = 1; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        if (!block->is_used && !block[-1].is_used) {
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

bool tags_check(Blocks *blocks, const Heap *heap, const Payloads *payloads, Failure *failure) {
    if (!blocks_read(blocks, heap, failure) || !check_payloads(blocks, heap, payloads, failure)) {
        return false;
    }
    if (heap->format->tags.has_preceding_bit && !check_preceding_tags(blocks, failure)) {
        return false;
    }
    return check_footers(blocks, heap, failure);
}

bool invariants_check(Blocks *blocks, const Heap *heap, const Payloads *payloads,
                      Coalescing coalescing, Failure *failure) {
    if (!tags_check(blocks, heap, payloads, failure) || !lists_check(blocks, heap, failure)) {
        return false;
    }
    return coalescing == COALESCING_DEFERRED || check_coalesced(blocks, failure);
}
