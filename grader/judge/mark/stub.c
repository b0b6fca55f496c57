/* The skeleton has an mm_realloc that only returns NULL. A file that still has it should fare like
 * one that has none. */
#include "judge/mark/internal.h"

#include "common/base/memory.h"

#define PAYLOAD_SIZE ((size_t)200)

static bool does_nothing(Tour *tour, const Path *path, Request request) {
    size_t count = tour->table.count;
    if (!trial_go_to(tour, path)) {
        return false;
    }
    trial_make_calls(tour, &(Requests){&request, 1, 1}, NULL, 0);
    if (tour->table.count == count) {
        return false;
    }
    const Case *one = &tour->table.cases[count];
    CaseNews news;
    worker_case(&tour->runner.replay.worker, 0, &news);
    bool points_into_heap = news.result - tour->heap.heap.base < tour->heap.heap.size;
    return one->did_nothing && !points_into_heap;
}

bool realloc_is_stub(Judge *judge) {
    static const size_t sizes[] = {2 * PAYLOAD_SIZE, PAYLOAD_SIZE / 2, PAYLOAD_SIZE, 2 * PAGE};
    Tour *tour = tour_start(judge);
    const Path *start = trial_init(tour);
    const Path *path = NULL;
    if (start != NULL) {
        path = trial_follow(tour, start, path_malloc(start, PAYLOAD_SIZE));
    }
    bool is_stub = path != NULL;
    for (size_t i = 0; is_stub && i < COUNT_OF(sizes); i++) {
        Request request = {.kind = REQUEST_REALLOC, .slot = path->request.slot, .size = sizes[i]};
        is_stub = does_nothing(tour, path, request);
    }
    tour_free(tour);
    return is_stub;
}
