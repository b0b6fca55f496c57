/* Chooses the heaps that calls are tried on. The allocator fills the heap with a row of blocks, and
 * then frees two or three of them, in every order. Each heap on the way is visited: calls of all
 * three functions are tried on it. */
#include "judge/mark/explore.h"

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

#define HUGE_BLOCK 70000

static bool is_out_of_time(const Tour *tour) {
    return tour->runner.cpu_time > MOST_CPU_TIME || tour->runner.bytes_built > MOST_BYTES_BUILT;
}

static const Path *follow_malloc(Tour *tour, const Path *path, size_t block_size) {
    return trial_follow(tour, path,
                        path_malloc(path, request_for_block(&tour->lessons, block_size)));
}

/* The frees that lead to another kind of heap. One that merges leads to a kind that was seen. */
static Requests frees_to_follow(const Tour *tour) {
    const Blocks *blocks = &tour->heap.blocks;
    bool merges = tour->lessons.coalescing == COALESCING_IMMEDIATE || blocks->count > 4;
    Requests frees = {0};
    for (size_t i = 0; i < blocks->count; i++) {
        bool has_free_neighbour = free_size_at(blocks, i - 1) + free_size_at(blocks, i + 1) > 0;
        if (blocks->items[i].is_used && !(has_free_neighbour && merges)) {
            requests_add(&frees, (Request){.kind = REQUEST_FREE, .slot = blocks->items[i].slot});
        }
    }
    return frees;
}

static void visit(Tour *tour, const Path *path, size_t frees_left) {
    if (path == NULL || !trial_go_to(tour, path)) {
        return;
    }
    tour->visits =
        reserve(tour->visits, &tour->visit_capacity, tour->visit_count + 1, sizeof(Visit));
    tour->visits[tour->visit_count++] = tour->here;

    Requests requests = frees_left > 0 ? frees_to_follow(tour) : (Requests){0};
    size_t followed = requests.count;
    const Path **afters = allocate(followed, sizeof(const Path *));
    requests_choose(tour, &requests);
    trial_make_calls(tour, &requests, afters, followed);
    for (size_t i = 0; i < followed && !is_out_of_time(tour); i++) {
        visit(tour, afters[i], frees_left - 1);
    }
    free(afters);
    free(requests.items);
}

static const Block *largest_free_block(const Blocks *blocks) {
    const Block *largest = NULL;
    for (size_t i = 0; i < blocks->count; i++) {
        if (free_size_at(blocks, i) > (largest != NULL ? largest->size : 0)) {
            largest = &blocks->items[i];
        }
    }
    return largest;
}

/* Takes all of the largest free block but `kept` bytes, if it has more. */
static const Path *take_the_rest(Tour *tour, const Path *path, size_t kept) {
    if (path == NULL || !trial_go_to(tour, path)) {
        return NULL;
    }
    const Block *largest = largest_free_block(&tour->heap.blocks);
    if (largest == NULL || largest->size < kept + SMALLEST_BLOCK) {
        return path;
    }
    return follow_malloc(tour, path, largest->size - kept);
}

static const Path *build_row(Tour *tour, const Path *path, const size_t row[LONGEST_ROW]) {
    bool ends_the_heap = false;
    for (size_t i = 0; path != NULL && i < LONGEST_ROW && row[i] != 0; i++) {
        if (row[i] != REST) {
            path = follow_malloc(tour, path, row[i]);
            continue;
        }
        size_t kept = 0;
        for (size_t later = i + 1; later < LONGEST_ROW; later++) {
            kept += row[later];
        }
        path = i > 0 ? take_the_rest(tour, path, kept) : follow_malloc(tour, path, HEAP_PAGE - kept);
        ends_the_heap = true;
    }
    return ends_the_heap ? take_the_rest(tour, path, 0) : path;
}

/* Most allocators pass all of it, so it is made one call at a time only if it fails as a whole. */
static const Path *follow_all(Tour *tour, const Path *start, const Requests *requests) {
    const Path *path = start;
    for (size_t i = 0; i < requests->count; i++) {
        path = path_extend(&tour->newest, path, requests->items[i]);
    }
    if (trial_go_to(tour, path)) {
        return path;
    }
    path = start;
    for (size_t i = 0; i < requests->count && !is_out_of_time(tour); i++) {
        const Path *after = trial_follow(tour, path, requests->items[i]);
        if (after == NULL) {
            break;
        }
        path = after;
    }
    return path;
}

static void visit_long_row(Tour *tour, const Path *start, LongRow row) {
    Requests requests = {0};
    for (uint32_t slot = 1; slot <= row.count; slot++) {
        size_t size = row.size + slot % 5 * WORD;
        requests_add(&requests, (Request){.kind = REQUEST_MALLOC, .slot = slot, .size = size});
    }
    for (uint32_t slot = 1; slot < row.count; slot += (uint32_t)row.freed_one_in) {
        requests_add(&requests, (Request){.kind = REQUEST_FREE, .slot = slot});
    }
    const Path *path = follow_all(tour, start, &requests);
    const Path *with_huge = trial_follow(tour, path, path_malloc(path, HUGE_BLOCK));
    visit(tour, with_huge != NULL ? with_huge : path, 0);
    free(requests.items);
}

/* Next fit differs from first fit only once a hole in the middle of the list has been used. */
static void visit_reused_holes(Tour *tour, const Path *start) {
    static const size_t row[LONGEST_ROW] = {SMALL, REST,   MEDIUM, TINY,  SMALL,
                                            TINY,  MEDIUM, TINY,   SMALL, TINY};
    static const size_t reused[] = {TINY, SMALL, MEDIUM};
    const Path *path = build_row(tour, start, row);
    for (uint32_t slot = 1; path != NULL && slot < LONGEST_ROW; slot += 2) {
        path = trial_follow(tour, path, (Request){.kind = REQUEST_FREE, .slot = slot});
    }
    for (size_t i = 0; path != NULL && i < COUNT_OF(reused); i++) {
        visit(tour, follow_malloc(tour, path, reused[i]), 2);
    }
}

static void visit_rows(Tour *tour, const Path *start) {
    for (size_t i = 0; i < COUNT_OF(rows) && !is_out_of_time(tour); i++) {
        bool is_long = rows[i][LONGEST_ROW - 1] != 0;
        size_t frees = is_long ? 2 : 3;
        frees -= tour->judge->config->layout == LAYOUT_ANY ? 1 : 0; /* for its follow-ups' sake */
        visit(tour, build_row(tour, start, rows[i]), frees);
    }
    if (tour->judge->config->fit != FIT_ANY) {
        visit_reused_holes(tour, start);
    }
    if (table_lacking_habits(&tour->table) != 0) {
        visit_long_row(tour, start, large_blocks);
    }
    if (!is_out_of_time(tour)) {
        visit_long_row(tour, start, many_blocks);
    }
}

void explore_heaps(Tour *tour) {
    const Path *start = trial_init(tour);
    visit(tour, start, 0);
    if (tour->visit_count > 0) {
        visit_rows(tour, start);
    }
}
