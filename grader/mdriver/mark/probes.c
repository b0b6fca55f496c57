/* Where the layout is unknown, one call does not show whether it split or merged. But how the heap
 * grows over many calls does. The sizes lie just below powers of two, so that rounding up does not
 * matter. */
#include "mdriver/mark/internal.h"

#include "base/memory.h"

#define PIECE_COUNT 64
#define PROBE_TIME_LIMIT (250 * MILLISECOND)

typedef struct {
    Judge *judge;
    size_t whole, piece; /* a large request, and a small one */
} Prober;

static void add_equal_mallocs(Trace *trace, size_t count, size_t size) {
    for (size_t i = 0; i < count; i++) {
        trace_add_malloc(trace, size);
    }
}

/* Frees the last `count` payloads that were allocated. */
static void add_frees(Trace *trace, size_t count) {
    for (size_t slot = trace->slot_count - count; slot < trace->slot_count; slot++) {
        trace_add(trace, (Request){.kind = REQUEST_FREE, .slot = (uint32_t)slot}, 0);
    }
}

typedef struct {
    size_t growth; /* of the heap, from request `from` on */
    size_t span;   /* from the lowest address returned to the highest */
} Spread;

/* A trace that fails shows no habit either way, and has a spread of 0. Running out of memory is
 * the exception. */
static Spread run_probe(const Prober *prober, Trace *trace, size_t from) {
    Job job = judge_job(prober->judge, trace);
    job.mode = MODE_TIMED; /* Nothing is filled, so large requests cost nothing. */
    job.time_limit = PROBE_TIME_LIMIT;
    Replay replay;
    Failure failure = {0};
    Spread spread = {0};
    replay_start(&replay, prober->judge, &job);
    bool ok = replay_advance(&replay, from, DEPTH_ADDRESSES, &failure);
    size_t before = replay.heap.size;
    if (ok && replay_advance(&replay, trace->length, DEPTH_ADDRESSES, &failure)) {
        uintptr_t lowest = UINTPTR_MAX;
        uintptr_t highest = 0;
        for (size_t i = 1; i < trace->length; i++) {
            uintptr_t result = worker_result(&replay.worker, i);
            lowest = result != 0 ? smaller(lowest, result) : lowest;
            highest = larger(highest, result);
        }
        spread = (Spread){replay.heap.size - before, highest - lowest};
        replay_finish(&replay, NULL);
    } else {
        if (ok && (failure.fault == FAULT_NULL_RESULT || failure.fault == FAULT_OUT_OF_MEMORY)) {
            spread = (Spread){SIZE_MAX, SIZE_MAX};
        }
        replay_stop(&replay, NULL);
    }
    trace_free(trace);
    return spread;
}

/* This goes by the addresses, since an allocator may take all its memory at the start. */
static bool lacks_reuse(const Prober *prober) {
    Trace trace = trace_start();
    size_t size = prober->whole / 4;
    for (size_t round = 0; round < PIECE_COUNT; round++) {
        add_equal_mallocs(&trace, 1, size);
        add_frees(&trace, 1);
    }
    return run_probe(prober, &trace, 3).span > PIECE_COUNT * size / 2;
}

static bool lacks_splitting(const Prober *prober) {
    Trace trace = trace_start();
    add_equal_mallocs(&trace, 1, prober->whole);
    add_frees(&trace, 1);
    size_t from = trace.length;
    add_equal_mallocs(&trace, PIECE_COUNT / 4, prober->piece);
    return run_probe(prober, &trace, from).growth > PIECE_COUNT / 4 * prober->piece / 2;
}

static bool lacks_merging(const Prober *prober) {
    Trace trace = trace_start();
    add_equal_mallocs(&trace, PIECE_COUNT, prober->piece);
    add_frees(&trace, PIECE_COUNT);
    size_t from = trace.length;
    add_equal_mallocs(&trace, 1, prober->whole / 4);
    return run_probe(prober, &trace, from).growth > prober->whole / 8;
}

unsigned probe_lacking_habits(Judge *judge) {
    size_t whole = smaller(MIB, judge->config->heap_limit / 16) / 10 * 9;
    Prober prober = {judge, whole, whole / PIECE_COUNT};
    if (lacks_reuse(&prober)) {
        return HABIT_REUSE | HABIT_SPLIT | HABIT_MERGE;
    }
    return (lacks_splitting(&prober) ? HABIT_SPLIT : 0) |
           (lacks_merging(&prober) ? HABIT_MERGE : 0);
}
