/* Carries out each step on a paper heap. */
#include "programs/mmsim/paper.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/error.h"
#include "common/base/memory.h"

static void insert_at(Spans *spans, size_t at, Span span) {
    if (spans->count == COUNT_OF(spans->items)) {
        fatal("the heap has more than %zu blocks, which is too many for paper", spans->count);
    }
    memmove(&spans->items[at + 1], &spans->items[at], (spans->count++ - at) * sizeof span);
    spans->items[at] = span;
}

static Span remove_at(Spans *spans, size_t at) {
    assert(at < spans->count);
    Span span = spans->items[at];
    memmove(&spans->items[at], &spans->items[at + 1], (--spans->count - at) * sizeof span);
    return span;
}

void spans_add(Spans *spans, Span span) {
    insert_at(spans, spans->count, span);
}

static int by_address(const void *a, const void *b) {
    const Span *first = a;
    const Span *second = b;
    if (first->start == second->start) {
        return 0;
    }
    return first->start > second->start ? 1 : -1;
}

static int by_size(const void *a, const void *b) {
    const Span *first = a;
    const Span *second = b;
    if (first->size == second->size) {
        return by_address(a, b);
    }
    return first->size > second->size ? 1 : -1;
}

void spans_sort_by_address(Spans *spans) {
    qsort(spans->items, spans->count, sizeof(Span), by_address);
}

void paper_start(Paper *paper) {
    ListOrder order = paper->policy.order;
    if (order == ORDER_ADDRESS || order == ORDER_SIZE) {
        qsort(paper->free.items, paper->free.count, sizeof(Span),
              order == ORDER_SIZE ? by_size : by_address);
    }
}

/* list_remove and list_insert keep the rover on the same block. If that block is removed, the
 * rover moves to the next one. */
static Span list_remove(Paper *paper, size_t at) {
    if (at < paper->rover) {
        paper->rover--;
    }
    return remove_at(&paper->free, at);
}

static size_t list_insert(Paper *paper, Span span) {
    Spans *list = &paper->free;
    ListOrder order = paper->policy.order;
    size_t at = order == ORDER_FIFO ? list->count : 0;
    int (*compare)(const void *, const void *) = order == ORDER_SIZE ? by_size : by_address;
    while (order != ORDER_LIFO && at < list->count && compare(&list->items[at], &span) < 0) {
        at++;
    }
    if (at <= paper->rover && paper->rover < list->count) {
        paper->rover++;
    }
    insert_at(list, at, (Span){.start = span.start, .size = span.size});
    return at;
}

static bool is_better_fit(Fit fit, size_t size, size_t best_so_far) {
    return fit == FIT_BEST ? size < best_so_far : size > best_so_far;
}

/* Returns a position on the list, or its length. Ties go to the earlier block. */
static size_t search(const Paper *paper, size_t size, size_t *searched) {
    const Spans *list = &paper->free;
    Fit fit = paper->policy.fit;
    size_t chosen = list->count;
    for (size_t step = 0; step < list->count; step++) {
        size_t at = (step + (fit == FIT_NEXT ? paper->rover : 0)) % list->count;
        size_t found = list->items[at].size;
        ++*searched;
        if (found < size) {
            continue;
        }
        if (fit == FIT_FIRST || fit == FIT_NEXT) {
            return at;
        }
        if (chosen == list->count || is_better_fit(fit, found, list->items[chosen].size)) {
            chosen = at;
        }
    }
    return chosen;
}

/* Cuts `size` bytes off the chosen end of `rest`. */
static Span cut(const Policy *policy, Span *rest, size_t size) {
    rest->size -= size;
    Span piece = {.start = rest->start, .size = size};
    if (policy->high_end) {
        piece.start += rest->size;
    } else {
        rest->start += size;
    }
    return piece;
}

static Span halve_to_fit(Paper *paper, size_t at, size_t size) {
    Span block = list_remove(paper, at);
    while (block.size / 2 >= size) {
        Span buddy = block;
        block = cut(&paper->policy, &buddy, block.size / 2);
        list_insert(paper, buddy);
    }
    return block;
}

/* A remainder needs room for its header and one byte more. It keeps its place on the list. */
static Span split(Paper *paper, size_t at, size_t size) {
    Span *rest = &paper->free.items[at];
    paper->rover = at;
    if (rest->size - size <= paper->policy.header) {
        return list_remove(paper, at);
    }
    Span block = cut(&paper->policy, rest, size);
    if (paper->policy.order == ORDER_SIZE) {
        paper->rover = list_insert(paper, list_remove(paper, at));
    }
    return block;
}

static Outcome serve(Paper *paper, size_t size, size_t number) {
    const Policy *policy = &paper->policy;
    Outcome outcome = {.size = size};
    size_t needed = round_up(size + policy->header, policy->alignment);
    size_t at = search(paper, needed, &outcome.searched);
    if (at < paper->free.count) {
        Span block = policy->buddy ? halve_to_fit(paper, at, needed) : split(paper, at, needed);
        spans_add(&paper->used, (Span){block.start, block.size, number, size});
        outcome.served = true;
        outcome.address = block.start + policy->header;
    }
    return outcome;
}

static bool can_merge(const Policy *policy, Span block, Span other) {
    if (policy->buddy) {
        return other.size == block.size && other.start == (block.start ^ block.size);
    }
    return other.start + other.size == block.start || block.start + block.size == other.start;
}

static void release(Paper *paper, Span block) {
    for (size_t at = 0; !paper->policy.no_coalescing && at < paper->free.count;) {
        if (can_merge(&paper->policy, block, paper->free.items[at])) {
            Span other = list_remove(paper, at);
            block =
                (Span){.start = smaller(block.start, other.start), .size = block.size + other.size};
            at = 0;
        } else {
            at++;
        }
    }
    list_insert(paper, block);
}

Outcome paper_take_step(Paper *paper, Step step) {
    if (step.size > 0) {
        return serve(paper, step.size, step.number);
    }
    for (size_t at = 0; at < paper->used.count; at++) {
        Span block = paper->used.items[at];
        size_t payload = block.start + paper->policy.header;
        if (step.number != 0 ? block.number == step.number : payload == step.address) {
            release(paper, remove_at(&paper->used, at));
            return (Outcome){.served = true, .address = payload, .size = block.asked};
        }
    }
    return (Outcome){0};
}

size_t internal_fragmentation(const Paper *paper) {
    size_t bytes = 0;
    for (const Span *block = paper->used.items; block < paper->used.items + paper->used.count;
         block++) {
        if (block->number != 0) {
            bytes += block->size - block->asked;
        }
    }
    return bytes;
}

double external_fragmentation(const Paper *paper) {
    size_t total = 0;
    size_t largest = 0;
    for (size_t at = 0; at < paper->free.count; at++) {
        size_t usable = paper->free.items[at].size - paper->policy.header;
        total += usable;
        largest = larger(largest, usable);
    }
    return total > 0 ? 1 - (double)largest / (double)total : 0;
}
