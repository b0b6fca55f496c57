/* Checks that the free lists hold each free block once, and nothing else. */
#include "judge/check/lists.h"

#include <stdio.h>

#include "worker/protocol/protocol.h"

/* A list head, or a free block's `next`. */
typedef struct {
    size_t list;       /* from 0 */
    const Block *from; /* NULL for the head */
    uintptr_t target;
} Link;

typedef struct {
    char text[64];
} LinkName;

static LinkName link_name(const Blocks *blocks, const Link *link) {
    LinkName name;
    if (link->from != NULL) {
        snprintf(name.text, sizeof name.text, "The next link of the block at heap+0x%zx",
                 link->from->offset);
    } else if (blocks->list_count > 1) {
        snprintf(name.text, sizeof name.text, "The head of list %zu", link->list);
    } else {
        snprintf(name.text, sizeof name.text, "FREE_LIST_HEAD");
    }
    return name;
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
    fail(failure, FAULT_BAD_LINK, "%s is %s, %s.", link_name(blocks, link).text,
         heap_name(heap, link->target).text, what);
    return blame_link(link, link->from, failure);
}

static bool fail_wrong_prev(const Heap *heap, const Link *link, const Block *block,
                            Failure *failure) {
    AddressName prev = heap_name(heap, block->prev);
    if (link->from == NULL) {
        fail(failure, FAULT_WRONG_PREV,
             "The block at heap+0x%zx is first on the free list, so its prev should be NULL, but "
             "it is %s.",
             block->offset, prev.text);
    } else {
        fail(failure, FAULT_WRONG_PREV,
             "The block at heap+0x%zx comes after heap+0x%zx on the free list, but its prev is %s.",
             block->offset, link->from->offset, prev.text);
    }
    failure->is_of_head_prev = link->from == NULL;
    failure_suspect(failure, block->offset + PREV_FIELD);
    failure_suspect(failure, link->from ? link->from->offset + NEXT_FIELD : link->list * WORD);
    return failure_at(failure, block->offset);
}

static bool fail_link_to(const Blocks *blocks, const Link *link, const Block *block,
                         Failure *failure) {
    LinkName name = link_name(blocks, link);
    if (block->is_used) {
        fail(failure, FAULT_USED_BUT_LISTED,
             "%s points at heap+0x%zx, so that block is on the free list, but it is marked used.",
             name.text, block->offset);
    } else if (block->list == link->list + 1) {
        fail(failure, FAULT_LIST_LOOP, "%s points back at heap+0x%zx, so the free list never ends.",
             name.text, block->offset);
    } else {
        fail(failure, FAULT_LISTED_TWICE, "%s points at heap+0x%zx, which is already on list %u.",
             name.text, block->offset, block->list - 1);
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

bool lists_check(Blocks *blocks, const Heap *heap, Failure *failure) {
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
