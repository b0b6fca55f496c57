/* Checks the blocks against the format and the live payloads. One mistake often breaks several
 * invariants. The checks run from the most basic up, so that the first to fail is the closest to
 * the cause. */
#include "judge/check/check.h"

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
        if (block->is_used && block->request == 0 && !heap->format->quirks.allows_leaks) {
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
    const char *content = format("holds 0x%zx, which is no size at all", block->footer);
    if (size == block->size) {
        content = format("says that it is %s", block->is_used ? "free" : "used");
    } else if (block->footer < heap->size) {
        content = format("says %zu", size);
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

/* ---- The free lists ----
 * They must hold each free block once, and nothing else. */

/* A list head, or a free block's `next`. */
typedef struct {
    size_t list;       /* from 0 */
    const Block *from; /* NULL for the head */
    uintptr_t target;
} Link;

static const char *link_name(const Blocks *blocks, const Link *link) {
    if (link->from != NULL) {
        return format("The next link of the block at heap+0x%zx", link->from->offset);
    }
    return blocks->list_count > 1 ? format("The head of list %zu", link->list) : "FREE_LIST_HEAD";
}

static bool blame_link(const Link *link, const Block *shown, Failure *failure) {
    size_t word = link->from != NULL ? link->from->offset + NEXT_FIELD : link->list * WORD;
    failure_suspect(failure, word);
    return failure_at(failure, shown != NULL ? shown->offset : 0);
}

static bool fail_bad_link(const Blocks *blocks, const Heap *heap, const Link *link,
                          Failure *failure) {
    const char *what = "where no block starts";
    if (link->target == JUNK_WORD) {
        what = "the junk of fresh memory";
    } else if (block_lookup(blocks, link->target - heap->base - WORD) != NULL) {
        what = "one word past the start of a block";
    }
    fail(failure, FAULT_BAD_LINK, "%s is %s, %s.", link_name(blocks, link),
         heap_name(heap, link->target), what);
    return blame_link(link, link->from, failure);
}

static bool fail_wrong_prev(const Heap *heap, const Link *link, const Block *block,
                            Failure *failure) {
    const char *prev = heap_name(heap, block->prev);
    if (link->from == NULL) {
        fail(failure, FAULT_WRONG_PREV,
             "The block at heap+0x%zx is first on the free list, so its prev should be NULL, but "
             "it is %s.",
             block->offset, prev);
    } else {
        fail(failure, FAULT_WRONG_PREV,
             "The block at heap+0x%zx comes after heap+0x%zx on the free list, but its prev is %s.",
             block->offset, link->from->offset, prev);
    }
    failure->is_of_head_prev = link->from == NULL;
    failure_suspect(failure, block->offset + PREV_FIELD);
    return blame_link(link, block, failure);
}

static bool fail_link_to(const Blocks *blocks, const Link *link, const Block *block,
                         Failure *failure) {
    const char *name = link_name(blocks, link);
    if (block->is_used) {
        fail(failure, FAULT_USED_BUT_LISTED,
             "%s points at heap+0x%zx, so that block is on the free list, but it is marked used.",
             name, block->offset);
    } else if (block->list == link->list + 1) {
        fail(failure, FAULT_LIST_LOOP, "%s points back at heap+0x%zx, so the free list never ends.",
             name, block->offset);
    } else {
        fail(failure, FAULT_LISTED_TWICE, "%s points at heap+0x%zx, which is already on list %u.",
             name, block->offset, block->list - 1);
    }
    blame_link(link, block, failure);
    return failure_suspect(failure, block->offset);
}

static bool follow_list(Blocks *blocks, const Heap *heap, size_t list, Failure *failure) {
    Link link = {.list = list, .target = heap_read(heap, list * WORD)};
    while (link.target != 0) {
        Block *block = block_lookup(blocks, link.target - heap->base);
        if (block == NULL) {
            return fail_bad_link(blocks, heap, &link, failure);
        }
        if (block->is_used || block->list != 0) {
            return fail_link_to(blocks, &link, block, failure);
        }
        if (link.from == NULL && block->prev != 0 && !blocks->checks_head_prev) {
            blocks->head_with_prev = block->offset;
        } else if (block->prev != (link.from != NULL ? heap->base + link.from->offset : 0)) {
            return fail_wrong_prev(heap, &link, block, failure);
        }
        block->list = (uint32_t)list + 1;
        link = (Link){list, block, block->next};
    }
    return true;
}

static bool is_unlisted(const Block *block) {
    return block != NULL && !block->is_used && block->list == 0;
}

static bool fail_not_listed(const Blocks *blocks, const Heap *heap, const Block *block,
                            Failure *failure) {
    /* When a whole run of the list is lost, its first block shows where it was cut off. */
    const Block *before = block_lookup(blocks, block->prev - heap->base);
    for (size_t steps = 0; steps < blocks->count && is_unlisted(before); steps++) {
        block = before;
        before = block_lookup(blocks, block->prev - heap->base);
    }
    fail(failure, FAULT_NOT_LISTED,
         "The block at heap+0x%zx is free, but following the free list never reaches it.",
         block->offset);
    failure_suspect(failure, block->offset);
    if (before != NULL && !before->is_used) {
        failure_suspect(failure, before->offset + NEXT_FIELD);
    }
    if (blocks->list_count == 1) {
        failure_suspect(failure, 0);
    }
    return failure_at(failure, block->offset);
}

static bool check_lists(Blocks *blocks, const Heap *heap, Failure *failure) {
    for (size_t list = 0; blocks->count > 0 && list < blocks->list_count; list++) {
        if (!follow_list(blocks, heap, list, failure)) {
            return false;
        }
    }
    for (size_t i = 0; i < blocks->count; i++) {
        if (is_unlisted(&blocks->items[i])) {
            return fail_not_listed(blocks, heap, &blocks->items[i], failure);
        }
    }
    return true;
}

/* ---- All together ---- */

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
    if (!tags_check(blocks, heap, payloads, failure) || !check_lists(blocks, heap, failure)) {
        return false;
    }
    return coalescing == COALESCING_DEFERRED || check_coalesced(blocks, failure);
}
