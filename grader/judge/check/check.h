/* The check stage: decides whether an allocator passes one trace, and if not, at which request it
 * failed. Other stages include only this header. */
#pragma once

#include "common/input/suite.h"
#include "judge/check/death.h"
#include "judge/check/growth.h"
#include "judge/check/guess.h"
#include "judge/check/head_prev.h"
#include "judge/check/invariants.h"
#include "judge/check/proof.h"
#include "judge/check/sound_heap.h"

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

void judge_trace(Judge *judge, TraceResult *result);
