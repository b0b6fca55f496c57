/* Searches for a short trace that fails as a long one does. Delta debugging: drop a part, and keep
 * the result if it still fails in the same way.
 *
 * Dropping a request moves every block after it, so a fault that needs an exact fit can survive no
 * single drop. Then the sizes are changed too. */
#include "judge/tools/tools.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/base/random.h"

#define SLOW_REQUEST (25 * MILLISECOND) /* which is not yet taken for a hang */
#define SHORT_ENOUGH 8
#define GUESSES 1500
#define PAGE 4096

typedef struct {
    Judge *judge;
    Fault fault;
    Trace best;
    int64_t deadline;
    Random random;
} Search;

/* A trace of those requests that still make sense, with its ids numbered afresh. */
static Trace make_valid_trace(const Request requests[], size_t count, size_t slot_count,
                              size_t heap_limit) {
    Trace trace = trace_start();
    uint32_t *renamed = allocate(slot_count, sizeof *renamed);
    for (size_t i = 0; i < count; i++) {
        Request request = requests[i];
        uint32_t *slot = &renamed[request.slot];
        bool has_no_object = *slot == 0;
        bool is_first_realloc = request.kind == REQUEST_REALLOC && has_no_object;
        if (request.kind == REQUEST_INIT) {
            memset(renamed, 0, slot_count * sizeof *renamed);
        } else if (request.kind == REQUEST_FREE && has_no_object && request.slot != NULL_SLOT) {
            continue;
        } else if (request.kind == REQUEST_MALLOC || is_first_realloc) {
            *slot = trace_add_slot(&trace);
        }
        request.slot = *slot;
        if (request.kind == REQUEST_FREE) {
            *slot = 0;
        }
        trace_add(&trace, request, 0);
    }
    free(renamed);
    Error ignored;
    if (!trace_fits(&trace, "", heap_limit, &ignored)) {
        trace.length = 1; /* Only mm_init is left, so it fails no more. */
    }
    return trace;
}

/* If the requests fail with the same fault, they become the best trace so far. */
static bool attempt(Search *search, const Request requests[], size_t count) {
    if (time_worked() > search->deadline) {
        return false;
    }
    SuiteEntry entry = {.trace = make_valid_trace(requests, count, search->best.slot_count,
                                                  search->judge->config->heap_limit)};
    TraceResult result = {.entry = &entry};
    judge_trace(search->judge, &result);
    text_free(&result.output.tail);
    bool kept = result.verdict == TRACE_FAILED && result.failure.fault == search->fault;
    trace_free(kept ? &search->best : &entry.trace);
    if (kept) {
        search->best = entry.trace;
        search->best.length = result.failure.op + 1;
    }
    return kept;
}

static size_t request_count(const Search *search) {
    return search->best.length - 1;
}

/* Drops `span` requests from `first` on, or, `by_object`, all that concern those slots. */
static bool try_without(Search *search, size_t first, size_t span, bool by_object) {
    const Request *all = search->best.requests + 1;
    Request *requests = allocate(search->best.length, sizeof *requests);
    size_t count = 0;
    for (size_t i = 0; i < request_count(search); i++) {
        if (!is_within(by_object ? all[i].slot : i, first, span)) {
            requests[count++] = all[i];
        }
    }
    bool kept = count < request_count(search) && attempt(search, requests, count);
    free(requests);
    return kept;
}

static void drop_parts(Search *search, size_t span) {
    for (size_t first = 0; first < request_count(search);) {
        if (!try_without(search, first, span, false)) {
            first += span;
        }
    }
    for (size_t first = 1; first < search->best.slot_count;) {
        if (!try_without(search, first, span, true)) {
            first += span;
        }
    }
}

/* With `rough`, it skips the small spans that would take very many tries. */
static void drop_all_that_can_go(Search *search, bool rough) {
    for (size_t before = SIZE_MAX; request_count(search) < before;) {
        before = request_count(search);
        for (size_t span = larger(before / 2, 1); span > 0; span /= 2) {
            if (rough && request_count(search) > 32 * span) {
                break;
            }
            progress_show("requests are left", request_count(search) - 1, before);
            drop_parts(search, span);
        }
    }
}

/* Keeps a few of the objects, the last one among them, and gives them sizes that lie close
 * together, as fits and near fits need, or that nearly fill a page. */
static bool guess(Search *search) {
    Random *random = &search->random;
    const Request *all = search->best.requests + 1;
    Request *requests = allocate(search->best.length, sizeof *requests);
    size_t total = request_count(search);
    bool *chosen = allocate(search->best.slot_count, sizeof *chosen);
    for (size_t picks = random_between(random, 0, 5); picks > 0; picks--) {
        chosen[all[random_between(random, 0, total - 1)].slot] = true;
    }
    chosen[all[total - 1].slot] = true;
    size_t size_in_use = all[random_between(random, 0, total - 1)].size;
    size_t bases[] = {0, 0, size_in_use % PAGE, PAGE - 5 * WORD};
    size_t base = bases[random_next(random) % COUNT_OF(bases)];
    size_t count = 0;
    for (size_t i = 0; i < total; i++) {
        if (chosen[all[i].slot]) {
            requests[count] = all[i];
            if (all[i].size > 0 && random_next(random) % 4 != 0) {
                requests[count].size = base + WORD * random_between(random, 1, 8);
            }
            count++;
        }
    }
    bool kept = count < total && attempt(search, requests, count);
    free(chosen);
    free(requests);
    return kept;
}

Trace reduce_failure(Judge *judge, const TraceResult *result, int64_t budget, bool *resized) {
    const Trace *trace = &result->entry->trace;
    Search search = {.judge = judge,
                     .fault = result->failure.fault,
                     .best = make_valid_trace(trace->requests + 1, result->failure.op,
                                              trace->slot_count, judge->config->heap_limit),
                     .deadline = time_worked() + budget};
    Patience own = judge->patience;
    judge->patience = (Patience){true, search.fault == FAULT_HANG ? 0 : SLOW_REQUEST};
    drop_all_that_can_go(&search, true);
    *resized = false;
    for (size_t tries = 0; tries < GUESSES && request_count(&search) > SHORT_ENOUGH; tries++) {
        if (guess(&search)) {
            *resized = true;
            drop_all_that_can_go(&search, true);
        }
    }
    drop_all_that_can_go(&search, false);
    judge->patience = own;
    return search.best;
}
