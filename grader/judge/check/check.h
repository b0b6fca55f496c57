/* The check stage: decides whether an allocator passes one trace, and if not, at which request it
 * failed. Other stages include only this header. */
#pragma once

#include "common/input/suite.h"
#include "judge/check/replay.h"
#include "judge/heap/call.h"

/* What the heap's bytes are being used for, at one moment. */
typedef enum {
    USE_PAYLOAD,
    USE_HEADERS,
    USE_PADDING,
    USE_HOLES,
    USE_GAPS, /* those three together, where the layout is unknown */
    USE_END,
    USE_LATER, /* what the heap grew by afterwards, which the check cannot know */
    USE_COUNT
} Use;

typedef struct {
    size_t request, heap_size;
    size_t bytes[USE_COUNT];
} Usage;

typedef enum {
    TRACE_SKIPPED,
    TRACE_PASSED,
    TRACE_FAILED
} TraceVerdict;

typedef struct {
    const SuiteEntry *entry;
    TraceVerdict verdict;
    Failure failure;
    size_t tested_call; /* in a situation: the call that the later requests test; otherwise 0 */
    Output output;
    size_t peak_payload, heap_size;
    Usage peak;
    double cost, yardstick_cost; /* nanoseconds or instructions; 0 if not measured */
} TraceResult;

/* ---- check.c ---- */

void judge_trace(Judge *judge, TraceResult *result);

/* ---- death.c ----
 * Puts the way in which a worker ended into a student's terms. */

/* `function` is the one that was running. Always returns false. */
bool fail_death(const Worker *worker, const Heap *heap, const char *function, Failure *failure);

/* For an access to `address`, which is not inside the heap. `verb` is "read", say. */
bool fail_access(const Heap *heap, const char *function, const char *verb, uintptr_t address,
                 Failure *failure);

/* ---- growth.c ----
 * Why the heap grew, and why payloads moved, in a trace that passes. It goes by the payloads alone,
 * so it works for any layout. */

typedef enum {
    GREW_WHEN_FULL,
    GREW_PAST_A_GAP,    /* one gap between payloads was large enough */
    GREW_PAST_PIECES,   /* the gaps were, but only together */
    MOVED_FROM_ROOM,    /* there was room behind the payload */
    MOVED_FROM_END,     /* it was the last payload in the heap */
    MOVED_BY_NEWCOMER,  /* a payload that came later had taken the room behind it */
    MOVED_BY_NEIGHBOUR, /* one that was there first */
    REASON_COUNT
} Reason;

typedef struct {
    struct {
        size_t count, growth; /* requests, and the bytes by which they grew the heap */
        size_t example, most; /* the request that grew it most, and by how much */
    } by[REASON_COUNT];
    size_t fits, loose_fits; /* in a sample of requests: all, and those that had a tighter gap */
} Growth;

Growth growth_measure(Judge *judge, const Trace *trace);

/* ---- guess.c ----
 * Finds out the format of an allocator's heap. */

/* BlockInfo, if the config asks for it. Otherwise what is stated, or else what a few calls show. */
Format format_find(Judge *judge);

/* ---- head_prev.c ----
 * Deals with a prev that is left in the first block of a free list. */

/* If the failure comes of a list's first block having a prev, moves it to the request that left
 * that prev there. */
void blame_head_prev(Judge *judge, const Trace *trace, Failure *failure);

/* Sets that prev to NULL, on each list of a sound heap. */
void clear_head_prevs(const Replay *replay);

/* ---- invariants.c ----
 * Everything that must hold in a heap between two requests. */

/* Whether the heap's headers and footers fit its format and the live payloads. Leaves in `blocks`
 * as much of the heap as could be read. */
bool tags_check(Blocks *blocks, const Heap *heap, const Payloads *payloads, Failure *failure);

/* The same, and the free lists of a BlockInfo heap too. */
bool invariants_check(Blocks *blocks, const Heap *heap, const Payloads *payloads,
                      Coalescing coalescing, Failure *failure);

/* ---- proof.c ----
 * Proves that the machine can run an allocator, before a student is blamed for a death. */

/* Builds and runs an allocator that is known to work, with a heap of this size. It is fatal if that
 * fails. */
void judge_prove(Judge *judge, size_t heap_size);

/* The trace that it runs: one request of this size. */
Trace proof_trace(size_t size);

/* ---- sound_heap.c ----
 * Takes the judge's own copy of a replay's heap, once that has passed every check. */

void sound_heap_take(SoundHeap *copy, Replay *replay);
void sound_heap_free(SoundHeap *copy);
