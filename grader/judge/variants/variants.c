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
    Request call;
    uint8_t filling; /* of the row's payloads */
} Plan;

/* A header's low byte. Such a word can mislead a test that leaves something out. */
#define TAGGED(size) ((size) | USED_BIT | PRECEDING_USED_BIT)
#define FREE_AT(variant_of_it, bytes, its_slot)                                                    \
    { bytes, its_slot, REQUEST_FREE, .variant = (variant_of_it) }

static const Plan listed_plans[] = {
    {FREE_TWICE, {2}, FREE_AT(VARIANT_AGAIN, 0, 2), 0},
    {FREE_TWICE, {2, 4}, FREE_AT(VARIANT_AGAIN, 0, 2), 0},
    {FREE_TWICE_MERGED, {2, 3}, FREE_AT(VARIANT_AGAIN, 0, 3), 0},
    {FREE_TWICE_MERGED, {3, 2}, FREE_AT(VARIANT_AGAIN, 0, 3), 0},
    {FREE_TWICE_MERGED, {3, 2}, FREE_AT(VARIANT_AGAIN, 0, 2), 0},
    {FREE_TWICE_MERGED, {2, 4, 3}, FREE_AT(VARIANT_AGAIN, 0, 3), 0},
    {FREE_INSIDE, {0}, FREE_AT(VARIANT_INSIDE, 32, 2), FILLING_NOISE},
    {FREE_INSIDE, {2}, FREE_AT(VARIANT_INSIDE, 32, 3), FILLING_NOISE},
    {FREE_INSIDE, {0}, FREE_AT(VARIANT_INSIDE, 16, 2), FILLING_ZEROS},
    {FREE_INSIDE, {0}, FREE_AT(VARIANT_INSIDE, 16, 2), TAGGED(0)},
    {FREE_INSIDE, {0}, FREE_AT(VARIANT_INSIDE, 16, 2), TAGGED(2 * WORD)},
    {FREE_INSIDE, {0}, FREE_AT(VARIANT_INSIDE, 16, 2), SMALLEST_BLOCK | PRECEDING_USED_BIT},
    {FREE_OUTSIDE, {0}, FREE_AT(VARIANT_BEFORE_HEAP, 16, NULL_SLOT), 0},
    {FREE_OUTSIDE, {0}, FREE_AT(VARIANT_BEFORE_HEAP, 4 * KIB, NULL_SLOT), 0},
    {FREE_OUTSIDE, {0}, FREE_AT(VARIANT_PAST_HEAP, 0, NULL_SLOT), 0},
    {FREE_OUTSIDE, {0}, FREE_AT(VARIANT_PAST_HEAP, 16, NULL_SLOT), 0},
    {FREE_OUTSIDE, {0}, FREE_AT(VARIANT_PAST_HEAP, 64 * KIB, NULL_SLOT), 0},
    {CALLOC_OVERFLOW, {0}, {40, .variant = VARIANT_HUGE_COUNT}, 0},
    {CALLOC_OVERFLOW, {0}, {40, .variant = VARIANT_HUGE_SIZE}, 0},
};

/* The last one is not cut down to 32 bits by a right answer, and is never served. */
static const size_t calloc_totals[] = {40,  ROW_PAYLOAD, 1,     7,         35,          101,
                                       143, 0,           12292, 66049 * 3, 4 * GIB + 40};

enum {
    MOST_PLANS = COUNT_OF(listed_plans) + 2 * (16 + 2 * COUNT_OF(calloc_totals))
};

/* Returns how many there are. */
static size_t make_plans(const Config *config, Plan plans[MOST_PLANS]) {
    size_t count = 0;
    for (const Plan *plan = listed_plans; plan < listed_plans + COUNT_OF(listed_plans); plan++) {
        /* In an own format, that may be the header of a used block. */
        if (plan->filling != TAGGED(2 * WORD) || config->layout == LAYOUT_BLOCKINFO) {
            plans[count++] = *plan;
        }
    }
    for (size_t off = 1; off < config->alignment; off++) {
        plans[count++] = (Plan){FREE_MISALIGNED, {2}, FREE_AT(VARIANT_INSIDE, off, 3), 0};
        plans[count++] = (Plan){
            FREE_MISALIGNED, {0}, FREE_AT(VARIANT_INSIDE, 16 + off, 2), TAGGED(SMALLEST_BLOCK)};
    }
    for (size_t i = 0; i < 2 * COUNT_OF(calloc_totals); i++) {
        Request call = {calloc_totals[i / 2], .variant = VARIANT_FEW_ITEMS + i % 2};
        bool is_huge = call.size > UINT32_MAX;
        if (!is_huge || config->pointer_size == 8) {
            plans[count++] = (Plan){is_huge ? CALLOC_OVERFLOW : CALLOC_ZEROS, {0}, call, 0};
        }
        call.no_growth = true;
        if (!is_huge) {
            plans[count++] = (Plan){CALLOC_ZEROS, {2, 3}, call, 0};
        }
    }
    return count;
}

/* NULL if the allocator fails on the way, and the judge cannot mend that. */
static const Path *path_for(Marking *marking, const Plan *plan) {
    const Path *path = marking->heap_count > 0 ? marking->heaps[0].path : NULL;
    for (size_t i = 0; path != NULL && i < ROW_LENGTH; i++) {
        Request request = path_malloc(path, ROW_PAYLOAD);
        request.filling = plan->filling;
        request.size += plan->filling >= FILLING_BYTE ? plan->call.size % WORD : 0;
        path = follow_call(marking, path, request);
    }
    for (size_t i = 0; path != NULL && i < COUNT_OF(plan->freed) && plan->freed[i] != 0; i++) {
        path = follow_call(marking, path, (Request){.kind = REQUEST_FREE, .slot = plan->freed[i]});
    }
    replay_finish(&marking->builder.replay, NULL);
    return path;
}

static Request last_call(const Path *path, const Plan *plan) {
    Request request = plan->call;
    request.slot = is_calloc(&request) ? path_malloc(path, 0).slot : request.slot;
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
    run_case(marking, &(Plan){CALLOC_ZEROS, {0}, {4, .variant = VARIANT_FEW_ITEMS}, 0}, result);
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
    Plan plans[MOST_PLANS];
    size_t count = make_plans(marking->judge->config, plans);
    for (const Plan *plan = plans; plan < plans + count; plan++) {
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
