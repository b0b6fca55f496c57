/* Runs a marking. Then gives each situation its mark, and one case that a student can look at. */
#include "judge/mark/mark.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/mark/batches.h"
#include "judge/mark/marking.h"

Marking *marking_start(Judge *judge, PolicyCheck *check_policy) {
    Marking *marking = allocate(1, sizeof *marking);
    marking->judge = judge;
    marking->builder.judge = judge;
    marking->check_policy = check_policy;
    marking->table.has_policy = check_policy != NULL && config_has_policy(judge->config);
    marking->profile = profile_start(&judge->format, judge->config, judge->submission->list_count);
    marking->heap.heap.format = &judge->format;
    return marking;
}

Marking *marking_run(Judge *judge, PolicyCheck *check_policy) {
    Marking *marking = marking_start(judge, check_policy);
    cpu_settle();
    marking->links = format_is_own(&judge->format) ? links_guess(judge) : (Links){0};
    explore_heaps(marking);
    replay_finish(&marking->builder.replay, NULL);
    cpu_release();
    return marking;
}

void marking_free(Marking *marking) {
    replay_finish(&marking->builder.replay, NULL);
    trace_free(&marking->builder.trace);
    profile_free(&marking->profile);
    paths_free(marking->newest);
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        text_free(&marking->misses[id].words);
    }
    sound_heap_free(&marking->heap);
    free(marking->table.cases);
    free(marking->heaps);
    free(marking);
}

/* ---- The results ---- */

/* The case as a trace. Where there is none, the trace only calls mm_init. `result` has none yet. */
static void show_case(SituationResult *result, const Case *one) {
    result->shown = (TraceResult){.entry = &result->entry, .verdict = TRACE_PASSED};
    if (one == NULL) {
        result->entry.trace = trace_start();
    } else if (one->follow_up == NULL) {
        result->entry.trace = path_as_trace(one->path, one->request);
    } else {
        result->entry.trace = path_as_trace(one->follow_up->before, one->follow_up->request);
        result->shown.tested_call = one->path->length;
    }
}

static void pass_all_cases(Table *table, SituationId id) {
    for (size_t i = 0; i < table->count; i++) {
        Case *one = &table->cases[i];
        if (one->situation == id) {
            one->passed = true;
            one->missed = 0;
        }
    }
}

/* A case has little time, and shares its worker. So a situation fails only if the case that is
 * shown also fails as a trace of its own. */
static void confirm(Marking *marking, SituationResult *result, const Mark *mark) {
    const PolicyMiss *miss = &marking->misses[result->situation - situations];
    if (mark->misses_policy && mark->failed == 0) {
        show_case(result, &miss->shown);
        text_add(&result->policy_miss, "%s", miss->words.bytes);
        return;
    }
    show_case(result, mark->shown);
    bool init_fails = marking->heap_count == 0;
    if (mark->failed == 0 && !init_fails) {
        return;
    }
    judge_trace(marking->judge, &result->shown);
    if (result->shown.verdict != TRACE_FAILED) {
        pass_all_cases(&marking->table, (SituationId)(result->situation - situations));
    }
}

static bool is_asked_for(const Situation *situation, const Situation *only, const Config *config) {
    if (only != NULL) {
        return situation == only;
    }
    if (situation->function == REQUEST_REALLOC) {
        return config->realloc == SWITCH_ON;
    }
    return situation_is_on(situation, config);
}

SituationResult *situation_add_result(SituationResults *found, SituationId id,
                                      const Situation *only, const Config *config) {
    const Situation *situation = &situations[id];
    if (!is_asked_for(situation, only, config)) {
        return NULL;
    }
    SituationResult *result = &found->results[found->count++];
    *result = (SituationResult){situation, .entry = {.name = situation->name, .from_course = true}};
    result->entry.path = result->entry.name;
    return result;
}

static void finish_result(SituationResult *result, const Mark *mark, const Submission *submission) {
    result->mark = *mark;
    result->mark.shown = NULL;
    bool is_missing = result->situation->function == REQUEST_REALLOC && !submission->has_realloc;
    bool is_unreached = mark->cases == 0 && result->shown.verdict == TRACE_PASSED;
    result->mark.is_unwritten |= is_missing;
    bool is_unseen = is_unreached && mark->credit < 1;
    if (is_missing || is_unseen) {
        result->shown.verdict = TRACE_SKIPPED;
        result->shown.failure = (Failure){0};
    }
}

void situations_judge(Marking *marking, const Situation *only, SituationResults *found) {
    Judge *judge = marking->judge;
    bool has_blocks = judge->config->layout == LAYOUT_BLOCKINFO;
    unsigned probed =
        has_blocks || only != NULL ? 0 : probe_lacking_habits(judge, &found->merges_with);
    found->lacking = probed | (only != NULL ? 0 : table_lacking_habits(&marking->table));

    Mark *marks = marking->marks;
    table_mark(&marking->table, probed, marks);
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        SituationResult *result = situation_add_result(found, id, only, judge->config);
        if (result != NULL) {
            confirm(marking, result, &marks[id]);
        }
    }
    table_mark(&marking->table, probed, marks);
    for (size_t i = 0; i < found->count; i++) {
        SituationResult *result = &found->results[i];
        finish_result(result, &marks[result->situation - situations], judge->submission);
    }
}

/* ---- A stub for mm_realloc ----
 * The skeleton has an mm_realloc that only returns NULL. A file that still has it should fare like
 * one that has none. */

#define PAYLOAD_SIZE ((size_t)200)

static bool does_nothing(Marking *marking, const Path *path, Request request) {
    size_t count = marking->table.count;
    if (!go_to_heap(marking, path)) {
        return false;
    }
    run_calls(marking, &(Requests){&request, 1, 1}, NULL, 0);
    if (marking->table.count == count) {
        return false;
    }
    const Case *one = &marking->table.cases[count];
    CaseStatus status;
    worker_case(&marking->builder.replay.worker, 0, &status);
    bool points_into_heap = status.result - marking->heap.heap.base < marking->heap.heap.size;
    return one->did_nothing && !points_into_heap;
}

bool realloc_is_stub(Judge *judge) {
    static const size_t sizes[] = {2 * PAYLOAD_SIZE, PAYLOAD_SIZE / 2, PAYLOAD_SIZE, 2 * HEAP_PAGE};
    Marking *marking = marking_start(judge, NULL);
    const Path *start = run_init(marking);
    const Path *path = NULL;
    if (start != NULL) {
        path = follow_call(marking, start, path_malloc(start, PAYLOAD_SIZE));
    }
    bool is_stub = path != NULL;
    for (size_t i = 0; is_stub && i < COUNT_OF(sizes); i++) {
        Request request = {.kind = REQUEST_REALLOC, .slot = path->request.slot, .size = sizes[i]};
        is_stub = does_nothing(marking, path, request);
    }
    marking_free(marking);
    return is_stub;
}
