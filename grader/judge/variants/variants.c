/* The situations of the optional parts: bad frees, and mm_calloc. Each case is a path of the
 * marking with one more call, which is judged as a trace. */
#include "judge/variants/variants.h"

#include "judge/mark/batches.h"

/* Each case starts from a row of this many blocks, in slots 1 and up. */
#define ROW_LENGTH 5
#define ROW_PAYLOAD 88

typedef struct {
    SituationId situation;
    uint32_t freed[3]; /* before the call, in this order; 0 for none */
    RequestVariant variant;
    size_t slot_or_size;
} Plan;

static const Plan plans[] = {
    {FREE_TWICE, {2}, VARIANT_AGAIN, 2},
    {FREE_TWICE, {2, 4}, VARIANT_AGAIN, 2},
    {FREE_TWICE_MERGED, {2, 3}, VARIANT_AGAIN, 3},
    {FREE_TWICE_MERGED, {3, 2}, VARIANT_AGAIN, 3},
    {FREE_TWICE_MERGED, {3, 2}, VARIANT_AGAIN, 2},
    {FREE_TWICE_MERGED, {2, 4, 3}, VARIANT_AGAIN, 3},
    {FREE_MISALIGNED, {0}, VARIANT_MISALIGNED, 2},
    {FREE_MISALIGNED, {2}, VARIANT_MISALIGNED, 3},
    {FREE_INSIDE, {0}, VARIANT_INSIDE, 2},
    {FREE_INSIDE, {2}, VARIANT_INSIDE, 3},
    {FREE_OUTSIDE, {0}, VARIANT_BEFORE_HEAP, NULL_SLOT},
    {FREE_OUTSIDE, {0}, VARIANT_PAST_HEAP, NULL_SLOT},
    {CALLOC_ZEROS, {0}, VARIANT_CALLOC, 40},
    {CALLOC_ZEROS, {2}, VARIANT_CALLOC, ROW_PAYLOAD},
    {CALLOC_ZEROS, {2, 3}, VARIANT_CALLOC, 100},
    {CALLOC_ZEROS, {4}, VARIANT_CALLOC, 4},
    {CALLOC_ZEROS, {0}, VARIANT_CALLOC, 3 * HEAP_PAGE + 4},
    {CALLOC_OVERFLOW, {0}, VARIANT_HUGE_COUNT, 40},
    {CALLOC_OVERFLOW, {0}, VARIANT_HUGE_SIZE, 40},
};

/* NULL if the allocator fails on the way, and the judge cannot mend that. */
static const Path *path_for(Marking *marking, const Plan *plan) {
    const Path *path = marking->heap_count > 0 ? marking->heaps[0].path : NULL;
    for (size_t i = 0; path != NULL && i < ROW_LENGTH; i++) {
        path = follow_call(marking, path, path_malloc(path, ROW_PAYLOAD));
    }
    for (size_t i = 0; path != NULL && i < COUNT_OF(plan->freed) && plan->freed[i] != 0; i++) {
        path = follow_call(marking, path, (Request){.kind = REQUEST_FREE, .slot = plan->freed[i]});
    }
    builder_stop(&marking->builder, NULL);
    return path;
}

static Request last_call(const Path *path, const Plan *plan) {
    Request request = {.kind = REQUEST_FREE, .slot = (uint32_t)plan->slot_or_size};
    if (situations[plan->situation].optional_part == OPTIONAL_CALLOC) {
        request = path_malloc(path, plan->slot_or_size);
    }
    request.variant = plan->variant;
    return request;
}

/* Leaves the case in `result`. Its verdict is TRACE_SKIPPED if it did not get to its last call. */
static void run_case(Marking *marking, const Plan *plan, SituationResult *result) {
    const Path *path = path_for(marking, plan);
    trace_free(&result->entry.trace);
    text_free(&result->shown.output.tail);
    result->shown = (TraceResult){.entry = &result->entry};
    result->entry.trace = path != NULL ? path_as_trace(path, last_call(path, plan)) : trace_start();
    if (path == NULL) {
        return;
    }
    judge_trace(marking->judge, &result->shown);
    if (result->shown.verdict == TRACE_FAILED && result->shown.failure.op != path->length) {
        result->shown.verdict = TRACE_SKIPPED;
        result->shown.failure = (Failure){0};
    }
}

/* A function that does nothing would pass some of the cases, so it earns nothing for them. */
static bool is_unwritten(Marking *marking, SituationResult *result) {
    if (result->situation->optional_part == OPTIONAL_BAD_FREES) {
        return marking->marks[FREE_NO_MERGE].is_unwritten || marking->marks[FREE_NO_MERGE].wastes;
    }
    if (!marking->judge->submission->has_calloc) {
        return true;
    }
    run_case(marking, &(Plan){CALLOC_ZEROS, {0}, VARIANT_CALLOC, 4}, result);
    return result->shown.failure.fault == FAULT_NULL_RESULT;
}

/* A situation earns all or nothing: its first case that does not pass ends it. */
static void judge_variant(Marking *marking, SituationResult *result) {
    Mark *mark = &result->mark;
    result->entry.trace = trace_start();
    mark->is_unwritten = is_unwritten(marking, result);
    if (mark->is_unwritten) {
        text_free(&result->shown.output.tail);
        result->shown = (TraceResult){.entry = &result->entry, .verdict = TRACE_SKIPPED};
        return;
    }
    for (const Plan *plan = plans; plan < plans + COUNT_OF(plans); plan++) {
        if (&situations[plan->situation] != result->situation) {
            continue;
        }
        run_case(marking, plan, result);
        if (result->shown.verdict != TRACE_SKIPPED) {
            mark->cases++;
        }
        if (result->shown.verdict != TRACE_PASSED) {
            mark->failed = result->shown.verdict == TRACE_FAILED ? 1 : 0;
            return;
        }
    }
    mark->credit = 1;
}

void variants_judge(Marking *marking, const Situation *only, SituationResults *found) {
    for (SituationId id = SITUATION_COUNT; id < ALL_SITUATION_COUNT; id++) {
        SituationResult *result = situation_add_result(found, id, only, marking->judge->config);
        if (result != NULL) {
            judge_variant(marking, result);
        }
    }
}
