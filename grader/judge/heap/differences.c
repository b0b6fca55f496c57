/* Compares a heap with a sound one: each header, footer and link. */
#include "judge/heap/differences.h"

#include <stdlib.h>

#include "common/base/memory.h"

static size_t read_like(const Heap *heap, const Difference *difference, size_t offset) {
    return difference->is_tag ? heap_read_tag(heap, offset) : heap_read(heap, offset);
}

void differences_add(Differences *found, const Heap *heap, Difference difference) {
    if (read_like(heap, &difference, difference.offset) == difference.wanted) {
        return;
    }
    found->items = reserve(found->items, &found->capacity, found->count + 1, sizeof difference);
    found->items[found->count++] = difference;
    found->steps |= difference.step;
}

/* `preceding` is NULL for the first block. */
static void compare_header(Differences *found, const Heap *heap, const Block *block,
                           const Block *preceding) {
    size_t header = block_header(block) & ~PRECEDING_USED_BIT;
    if (heap->format->tags.has_preceding_bit && (preceding == NULL || preceding->is_used)) {
        header |= PRECEDING_USED_BIT;
    }
    Step step = block->made_by;
    if (step == 0) {
        bool follows_a_new_block = preceding != NULL && preceding->made_by != 0;
        step = follows_a_new_block ? STEP_TELL : STEP_LEAVE_ALONE;
    }
    differences_add(found, heap, (Difference){step, block->offset, header, .is_tag = true});
}

static void compare_boundary_tag(Differences *found, const Heap *heap, const Block *block) {
    size_t offset = block_footer_offset(block, heap);
    size_t bits = format_footer_bits(heap->format, block->size, block->is_used);
    size_t footer = block->size | (block->is_used ? USED_BIT : 0);
    if (((heap_read_tag(heap, offset) ^ footer) & bits) != 0) {
        Step step = block->made_by != 0 ? STEP_TAG : STEP_LEAVE_ALONE;
        differences_add(found, heap, (Difference){step, offset, footer, .is_tag = true});
    }
}

/* ---- The free lists ----
 * As few links as possible change: a block stays where the heap has it listed, and only the others
 * are put in, by the profile. */

/* How many blocks that are no longer free a list is followed through. */
#define MOST_STALE_BLOCKS 8

typedef struct Node {
    const Block *block; /* NULL until it is on a list */
    struct Node *next;
    bool was_cut_off; /* the call took it off its list, though it had no reason to */
} Node;

typedef struct {
    const Blocks *wanted;
    const Call *call;
    const Profile *profile;
    Node *nodes;  /* one for each block */
    Node **heads; /* one for each list */
} Listing;

/* Puts the block's node on a list, at `link`. Returns the link that follows the node. */
static Node **put_on_list(Listing *listing, Node **link, const Block *block) {
    Node *node = &listing->nodes[block - listing->wanted->items];
    node->block = block;
    node->next = *link;
    *link = node;
    return &node->next;
}

static bool needs_a_place(const Listing *listing, const Block *block) {
    return !block->is_used && listing->nodes[block - listing->wanted->items].block == NULL;
}

/* Whether a link to `offset` leads to a block that was free or was freed, and is not free now. */
static bool is_stale(const Listing *listing, size_t offset) {
    const Block *old = block_starting(&listing->call->before->blocks, offset);
    const Block *now = block_starting(listing->wanted, offset);
    bool was_free = old != NULL && (!old->is_used || old == call_argument(listing->call));
    bool is_free = now != NULL && !now->is_used;
    return was_free && !is_free;
}

/* A block that the judge gives another size may belong elsewhere. */
static bool may_keep_its_place(const Listing *listing, const Heap *heap, const Block *block) {
    const Profile *profile = listing->profile;
    bool size_matters = profile->list_count > 1 || (profile->sortings & SORTED_BY_SIZE) != 0;
    return !size_matters || (heap_read_tag(heap, block->offset) & ~TAG_BITS) == block->size;
}

/* Takes over those blocks of one of the heap's lists that have no place yet. */
static void take_over_list(Listing *listing, const Heap *heap, size_t list) {
    Node **end = &listing->heads[list];
    while (*end != NULL) {
        end = &(*end)->next;
    }
    size_t offset = heap_read(heap, list * WORD) - heap->base;
    size_t most_steps = listing->wanted->count + MOST_STALE_BLOCKS;
    for (size_t steps = 0; steps < most_steps && heap_has_word(heap, offset); steps++) {
        const Block *block = block_starting(listing->wanted, offset);
        bool is_unplaced = block != NULL && needs_a_place(listing, block);
        if (is_unplaced && may_keep_its_place(listing, heap, block)) {
            end = put_on_list(listing, end, block);
        }
        offset = heap_read(heap, offset + NEXT_FIELD) - heap->base;
    }
}

static bool comes_before(const Block *block, const Block *other, unsigned sortings) {
    if ((sortings & SORTED_BY_ADDRESS) != 0) {
        return block->offset < other->offset;
    }
    return (sortings & SORTED_BY_SIZE) == 0 || block->size <= other->size;
}

/* Puts the block where this allocator has been seen to put such blocks. */
static void insert_by_profile(Listing *listing, const Block *block) {
    Node **link = &listing->heads[profile_list_for(listing->profile, block->size)];
    while (*link != NULL && !comes_before(block, (*link)->block, listing->profile->sortings)) {
        link = &(*link)->next;
    }
    put_on_list(listing, link, block);
}

/* The step that went wrong, if the link of `owner` leads to `found` and not to `target`. */
static Step step_of_link(const Listing *listing, size_t found, const Node *owner,
                         const Node *target) {
    if (is_stale(listing, found)) {
        return STEP_UNLIST;
    }
    bool owner_is_lost = owner != NULL && owner->was_cut_off;
    bool target_is_lost = target != NULL && target->was_cut_off;
    return owner_is_lost || target_is_lost ? STEP_LEAVE_ALONE : STEP_LIST;
}

/* The link at `offset` should lead to `target`. That is NULL at a list's end, and `owner` for a
 * head. */
static void compare_link(Differences *found, const Listing *listing, const Heap *heap,
                         size_t offset, const Node *owner, const Node *target) {
    size_t wanted = target != NULL ? heap->base + target->block->offset : 0;
    size_t link = heap_read(heap, offset);
    if (link != wanted) {
        Step step = step_of_link(listing, link - heap->base, owner, target);
        differences_add(found, heap, (Difference){step, offset, wanted, .is_link = true});
    }
}

static void compare_list(Differences *found, const Listing *listing, const Heap *heap,
                         size_t list) {
    const Node *first = listing->heads[list];
    compare_link(found, listing, heap, list * WORD, NULL, first);
    for (const Node *node = first, *prev = NULL; node != NULL; prev = node, node = node->next) {
        size_t offset = node->block->offset;
        compare_link(found, listing, heap, offset + NEXT_FIELD, node, node->next);
        /* The allocator may leave anything in the prev of a block that it has put first. */
        bool prev_is_free = node == first && heap_read(heap, list * WORD) == heap->base + offset;
        if (!prev_is_free) {
            compare_link(found, listing, heap, offset + PREV_FIELD, node, prev);
        }
    }
}

static void compare_links(Differences *found, const Heap *heap, const Blocks *wanted,
                          const Call *call, const Profile *profile) {
    Listing listing = {wanted, call, profile, allocate(wanted->count, sizeof(Node)),
                       allocate(profile->list_count, sizeof(Node *))};
    for (size_t list = 0; list < profile->list_count; list++) {
        take_over_list(&listing, heap, list);
    }
    for (size_t i = 0; i < wanted->count; i++) {
        const Block *block = &wanted->items[i];
        listing.nodes[i].was_cut_off = needs_a_place(&listing, block) && block->made_by == 0;
    }
    /* Blocks that the call has cut off from their list go back in their old order. */
    for (size_t list = 0; list < profile->list_count; list++) {
        take_over_list(&listing, &call->before->heap, list);
    }
    for (size_t i = 0; i < wanted->count; i++) {
        if (needs_a_place(&listing, &wanted->items[i])) {
            insert_by_profile(&listing, &wanted->items[i]);
        }
    }
    for (size_t list = 0; list < profile->list_count; list++) {
        compare_list(found, &listing, heap, list);
    }
    free(listing.nodes);
    free(listing.heads);
}

/* ---- The whole heap ---- */

void differences_find(Differences *found, const Heap *heap, const Blocks *wanted, const Call *call,
                      const Profile *profile) {
    found->count = 0;
    found->steps = 0;
    const Block *preceding = NULL;
    for (size_t i = 0; i < wanted->count; i++) {
        const Block *block = &wanted->items[i];
        compare_header(found, heap, block, preceding);
        compare_boundary_tag(found, heap, block);
        preceding = block;
    }
    compare_header(found, heap, &(Block){wanted->heap_size - heap_tag_size(heap), .is_used = true},
                   preceding);
    if (heap->format->kind == FORMAT_BLOCKINFO) {
        compare_links(found, heap, wanted, call, profile);
    }
}

/* Whether the word at `offset` had the change that was due at the difference. */
static bool took_the_write(const Difference *difference, const Call *call, size_t offset) {
    size_t old_word = read_like(&call->before->heap, difference, offset);
    size_t new_word = read_like(&call->after, difference, offset);
    size_t bits_due =
        read_like(&call->before->heap, difference, difference->offset) ^ difference->wanted;
    if (new_word == old_word) {
        return false;
    }
    return new_word == difference->wanted || (new_word ^ old_word) == bits_due;
}

bool is_one_word_off(const Difference *difference, const Call *call) {
    if (difference->is_link) {
        return false; /* The other link is beside it, and is often NULL too. */
    }
    return took_the_write(difference, call, difference->offset + heap_tag_size(&call->after)) ||
           took_the_write(difference, call, difference->offset - heap_tag_size(&call->after));
}
