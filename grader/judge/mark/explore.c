/* Chooses the heaps that calls are tried on. The allocator fills the heap with a row of blocks, and
 * then frees two or three of them, in every order. Each heap on the way is explored: calls of all
 * three functions are tried on it. */
#include "judge/mark/marking.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/mark/batches.h"

/* A slow allocator, or one with a huge heap, is marked on the cases that fit into these. */
#define MOST_CPU_TIME (1500 * MILLISECOND)
#define MOST_BYTES_BUILT (256 * MIB)

enum {
    REST = 1, /* as much as puts the row's last block at the end of the heap */
    LONGEST_ROW = 10
};

/* Block sizes. A row with a REST also takes all the free blocks that are left, so it ends the heap.
 */
static const size_t rows[][LONGEST_ROW] = {
    {MEDIUM},
    {SMALL, MEDIUM, SMALL, TINY, MEDIUM},
    {REST, MEDIUM, TINY, SMALL, MEDIUM, TINY},
    {MEDIUM, SMALL, TINY, LARGE, REST, SMALL},
    {TINY, HEAP_PAGE, HEAP_PAGE, HEAP_PAGE, HEAP_PAGE}, /* This one needs no split. */
    {SMALL, REST, TINY, MEDIUM, SMALL, MEDIUM, MEDIUM, TINY, TINY, SMALL},
    {MEDIUM, TINY, MEDIUM, MEDIUM, SMALL, SMALL, TINY, SMALL, REST, MEDIUM},
    {TINY, TINY, SMALL, SMALL, MEDIUM, REST},
    {LARGE, TINY, MEDIUM},
};

/* A row of many blocks, of which some are then freed. */
typedef struct {
    size_t count, size;
    size_t freed_one_in;
} LongRow;

/* For the checker's exam, and for what goes wrong only on a long list. */
static const LongRow many_blocks = {240, 40, 3};

/* For an allocator that splits or merges only when there is much to gain. */
static const LongRow large_blocks = {64, 14000, 1};

/* For one that puts merging off until there have been many frees. */
static const LongRow many_frees = {600, 40, 1};

#define HUGE_BLOCK 70000

static bool is_out_of_time(const Marking *marking) {
    return marking->builder.cpu_time > MOST_CPU_TIME ||
           marking->builder.bytes_built > MOST_BYTES_BUILT;
}

static const Path *follow_malloc(Marking *marking, const Path *path, size_t block_size) {
    return follow_call(marking, path,
                       path_malloc(path, request_for_block(&marking->profile, block_size)));
}

/* The frees that lead to another kind of heap. One that merges leads to a kind that was seen. */
static Requests frees_to_follow(const Marking *marking) {
    const Blocks *blocks = &marking->heap.blocks;
    bool merges = marking->profile.coalescing == COALESCING_IMMEDIATE || blocks->count > 4;
    Requests frees = {0};
    for (size_t i = 0; i < blocks->count; i++) {
        bool has_free_neighbour = free_size_at(blocks, i - 1) + free_size_at(blocks, i + 1) > 0;
        if (blocks->items[i].is_used && !(has_free_neighbour && merges)) {
            requests_add(&frees, (Request){.kind = REQUEST_FREE, .slot = blocks->items[i].slot});
        }
    }
    return frees;
}

static void explore(Marking *marking, const Path *path, size_t frees_left) {
    if (path == NULL || !go_to_heap(marking, path)) {
        return;
    }
    marking->heaps =
        reserve(marking->heaps, &marking->heap_capacity, marking->heap_count + 1, sizeof(TestHeap));
    marking->heaps[marking->heap_count++] = marking->here;

    Requests requests = frees_left > 0 ? frees_to_follow(marking) : (Requests){0};
    size_t followed = requests.count;
    const Path **afters = allocate(followed, sizeof(const Path *));
    requests_choose(marking, &requests);
    run_calls(marking, &requests, afters, followed);
    for (size_t i = 0; i < followed && !is_out_of_time(marking); i++) {
        explore(marking, afters[i], frees_left - 1);
    }
    free(afters);
    free(requests.items);
}

static size_t largest_free_size(const Blocks *blocks) {
    size_t largest = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        largest = larger(largest, free_size_at(blocks, i));
    }
    return largest;
}

/* Takes all of the largest free block but `kept` bytes, if it has more. */
static const Path *take_the_rest(Marking *marking, const Path *path, size_t kept) {
    if (path == NULL || !go_to_heap(marking, path)) {
        return NULL;
    }
    size_t largest = largest_free_size(&marking->heap.blocks);
    if (largest < kept + SMALLEST_BLOCK) {
        return path;
    }
    return follow_malloc(marking, path, largest - kept);
}

static const Path *build_row(Marking *marking, const Path *path, const size_t row[LONGEST_ROW]) {
    bool ends_the_heap = false;
    for (size_t i = 0; path != NULL && i < LONGEST_ROW && row[i] != 0; i++) {
        if (row[i] != REST) {
            path = follow_malloc(marking, path, row[i]);
            continue;
        }
        size_t kept = 0;
        for (size_t later = i + 1; later < LONGEST_ROW; later++) {
            kept += row[later];
        }
        path = i > 0 ? take_the_rest(marking, path, kept)
                     : follow_malloc(marking, path, HEAP_PAGE - kept);
        ends_the_heap = true;
    }
    return ends_the_heap ? take_the_rest(marking, path, 0) : path;
}

/* Most allocators pass all of it, so it is made one call at a time only if it fails as a whole. */
static const Path *follow_all(Marking *marking, const Path *start, const Requests *requests) {
    const Path *path = start;
    for (size_t i = 0; i < requests->count; i++) {
        path = path_extend(&marking->newest, path, requests->items[i]);
    }
    if (go_to_heap(marking, path)) {
        return path;
    }
    path = start;
    for (size_t i = 0; i < requests->count && !is_out_of_time(marking); i++) {
        const Path *after = follow_call(marking, path, requests->items[i]);
        if (after == NULL) {
            break;
        }
        path = after;
    }
    return path;
}

static void explore_long_row(Marking *marking, const Path *start, LongRow row) {
    Requests requests = {0};
    for (uint32_t slot = 1; slot <= row.count; slot++) {
        size_t size = row.size + slot % 5 * WORD;
        requests_add(&requests, (Request){.kind = REQUEST_MALLOC, .slot = slot, .size = size});
    }
    for (uint32_t slot = 1; slot < row.count; slot += (uint32_t)row.freed_one_in) {
        requests_add(&requests, (Request){.kind = REQUEST_FREE, .slot = slot});
    }
    const Path *path = follow_all(marking, start, &requests);
    if (go_to_heap(marking, path) && marking->heap.blocks.count < row.count / 2) {
        marking->table.habits_seen |= HABIT_MERGE;
    }
    const Path *with_huge = follow_call(marking, path, path_malloc(path, HUGE_BLOCK));
    explore(marking, with_huge != NULL ? with_huge : path, 0);
    free(requests.items);
}

/* Next fit differs from first fit only once a hole in the middle of the list has been used. */
static void explore_reused_holes(Marking *marking, const Path *start) {
    static const size_t row[LONGEST_ROW] = {SMALL, REST,   MEDIUM, TINY,  SMALL,
                                            TINY,  MEDIUM, TINY,   SMALL, TINY};
    static const size_t reused[] = {TINY, SMALL, MEDIUM};
    const Path *path = build_row(marking, start, row);
    for (uint32_t slot = 1; path != NULL && slot < LONGEST_ROW; slot += 2) {
        path = follow_call(marking, path, (Request){.kind = REQUEST_FREE, .slot = slot});
    }
    for (size_t i = 0; path != NULL && i < COUNT_OF(reused); i++) {
        explore(marking, follow_malloc(marking, path, reused[i]), 2);
    }
}

void explore_heaps(Marking *marking) {
    const Path *start = run_init(marking);
    explore(marking, start, 0);
    if (marking->heap_count == 0) {
        return; /* Not even mm_init leaves a sound heap. */
    }
    /* An own layout gets one free less, because its follow-ups take time. */
    size_t most_frees = marking->judge->config->layout == LAYOUT_ANY ? 2 : 3;
    for (size_t i = 0; i < COUNT_OF(rows) && !is_out_of_time(marking); i++) {
        bool is_long = rows[i][LONGEST_ROW - 1] != 0;
        explore(marking, build_row(marking, start, rows[i]), is_long ? most_frees - 1 : most_frees);
    }
    if (marking->judge->config->fit != FIT_ANY) {
        explore_reused_holes(marking, start);
    }
    if (table_lacking_habits(&marking->table) != 0) {
        explore_long_row(marking, start, large_blocks);
    }
    bool may_merge_late = marking->judge->config->coalescing == COALESCING_DEFERRED;
    if (may_merge_late && (table_lacking_habits(&marking->table) & HABIT_MERGE) != 0) {
        explore_long_row(marking, start, many_frees);
    }
    if (!is_out_of_time(marking)) {
        explore_long_row(marking, start, many_blocks);
    }
}
