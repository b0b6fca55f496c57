/* Works out the free lists of the nearest sound heap. As few links as possible change: a block
 * stays where the heap has it listed, and only the others are put in, by the lessons. */
#include "judge/mark/nearest.h"

#include <stdlib.h>

#include "common/base/memory.h"

/* How many blocks that are no longer free a list is followed through. */
#define MOST_STALE_BLOCKS 8

typedef struct Node {
    const Span *span; /* NULL until it is on a list */
    struct Node *next, *prev;
    bool was_cut_off; /* the call took it off its list, though it had no reason to */
} Node;

typedef struct {
    Node *first, *last;
} List;

typedef struct {
    const Outline *wanted;
    const Call *call;
    const Lessons *lessons;
    Node *nodes; /* one for each span */
    List *lists;
} Listing;

/* Puts the span's node before `next`, or last if that is NULL. */
static void put_on_list(Listing *listing, List *list, const Span *span, Node *next) {
    Node *node = &listing->nodes[span - listing->wanted->spans];
    node->span = span;
    node->next = next;
    if (next != NULL) {
        node->prev = next->prev;
        next->prev = node;
    } else {
        node->prev = list->last;
        list->last = node;
    }
    if (node->prev != NULL) {
        node->prev->next = node;
    } else {
        list->first = node;
    }
}

static bool needs_a_place(const Listing *listing, const Span *span) {
    return !span->is_used && listing->nodes[span - listing->wanted->spans].span == NULL;
}

/* Whether a link to `offset` leads to a block that was free or was freed, and is not free now. */
static bool is_stale(const Listing *listing, size_t offset) {
    const Span *old = span_starting(&listing->call->before->outline, offset);
    const Span *now = span_starting(listing->wanted, offset);
    bool was_free = old != NULL && (!old->is_used || old == call_argument(listing->call));
    bool is_free = now != NULL && !now->is_used;
    return was_free && !is_free;
}

/* A block that the judge gives another size may belong elsewhere. */
static bool may_keep_its_place(const Listing *listing, const Heap *heap, const Span *span) {
    const Lessons *lessons = listing->lessons;
    bool size_matters = lessons->list_count > 1 || (lessons->sortings & SORTED_BY_SIZE) != 0;
    return !size_matters || (heap_read(heap, span->offset) & ~TAG_BITS) == span->size;
}

/* Takes over those blocks of one of the heap's lists that have no place yet. */
static void take_over_list(Listing *listing, const Heap *heap, size_t list) {
    size_t offset = heap_read(heap, list * WORD) - heap->base;
    size_t most_steps = listing->wanted->count + MOST_STALE_BLOCKS;
    for (size_t steps = 0; steps < most_steps && heap_has_word(heap, offset); steps++) {
        const Span *span = span_starting(listing->wanted, offset);
        bool is_unplaced = span != NULL && needs_a_place(listing, span);
        if (is_unplaced && may_keep_its_place(listing, heap, span)) {
            put_on_list(listing, &listing->lists[list], span, NULL);
        }
        offset = heap_read(heap, offset + NEXT_FIELD) - heap->base;
    }
}

static bool comes_before(const Span *span, const Span *other, unsigned sortings) {
    if ((sortings & SORTED_BY_ADDRESS) != 0) {
        return span->offset < other->offset;
    }
    return (sortings & SORTED_BY_SIZE) == 0 || span->size <= other->size;
}

/* Puts the block where this allocator has been seen to put such blocks. */
static void insert_by_lessons(Listing *listing, const Span *span) {
    List *list = &listing->lists[lessons_list_for(listing->lessons, span->size)];
    Node *next = list->first;
    while (next != NULL && !comes_before(span, next->span, listing->lessons->sortings)) {
        next = next->next;
    }
    put_on_list(listing, list, span, next);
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
    size_t wanted = target != NULL ? heap->base + target->span->offset : 0;
    size_t link = heap_read(heap, offset);
    if (link != wanted) {
        Step step = step_of_link(listing, link - heap->base, owner, target);
        differences_add(found, heap, (Difference){step, offset, wanted, .is_link = true});
    }
}

static void compare_list(Differences *found, const Listing *listing, const Heap *heap,
                         size_t list) {
    const Node *first = listing->lists[list].first;
    compare_link(found, listing, heap, list * WORD, NULL, first);
    for (const Node *node = first; node != NULL; node = node->next) {
        size_t offset = node->span->offset;
        compare_link(found, listing, heap, offset + NEXT_FIELD, node, node->next);
        /* The allocator may leave anything in the prev of a block that it has put first. */
        bool prev_is_free = node == first && heap_read(heap, list * WORD) == heap->base + offset;
        if (!prev_is_free) {
            compare_link(found, listing, heap, offset + PREV_FIELD, node, node->prev);
        }
    }
}

void links_compare(Differences *found, const Heap *heap, const Outline *wanted, const Call *call,
                   const Lessons *lessons) {
    Listing listing = {wanted, call, lessons, allocate(wanted->count, sizeof(Node)),
                       allocate(lessons->list_count, sizeof(List))};
    for (size_t list = 0; list < lessons->list_count; list++) {
        take_over_list(&listing, heap, list);
    }
    for (size_t i = 0; i < wanted->count; i++) {
        const Span *span = &wanted->spans[i];
        listing.nodes[i].was_cut_off = needs_a_place(&listing, span) && span->made_by == 0;
    }
    /* Blocks that the call has cut off from their list go back in their old order. */
    for (size_t list = 0; list < lessons->list_count; list++) {
        take_over_list(&listing, &call->before->heap, list);
    }
    for (size_t i = 0; i < wanted->count; i++) {
        if (needs_a_place(&listing, &wanted->spans[i])) {
            insert_by_lessons(&listing, &wanted->spans[i]);
        }
    }
    for (size_t list = 0; list < lessons->list_count; list++) {
        compare_list(found, &listing, heap, list);
    }
    free(listing.nodes);
    free(listing.lists);
}
