/* Gives each situation its mark, and one case that a student can look at. */
#include "judge/mark/internal.h"

#include "common/base/memory.h"

/* The case as a trace. Where there is none, the trace only calls mm_init. */
static void show_case(SituationResult *result, const Case *one) {
    trace_free(&result->entry.trace);
    text_free(&result->shown.output.tail);
    result->entry.trace = one != NULL ? path_as_trace(one->path, one->request) : trace_start();
    result->shown = (TraceResult){.entry = &result->entry, .verdict = TRACE_PASSED};
    if (one != NULL && one->follow_up != NULL) {
        trace_free(&result->entry.trace);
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
static void confirm(Tour *tour, SituationResult *result, const Mark *mark) {
    const PolicyMiss *miss = &tour->misses[result->situation - situations];
    if (mark->misses_policy && mark->failed == 0) {
        show_case(result, &miss->shown);
        text_add(&result->policy_miss, "%s", miss->words.bytes);
        return;
    }
    show_case(result, mark->shown);
    bool init_fails = tour->visit_count == 0;
    if (mark->failed == 0 && !init_fails) {
        return;
    }
    judge_trace(tour->judge, &result->shown);
    if (result->shown.verdict != TRACE_FAILED) {
        pass_all_cases(&tour->table, (SituationId)(result->situation - situations));
    }
}

static SituationResult *add_result(SituationResults *found, const Situation *situation) {
    SituationResult *result = &found->results[found->count++];
    *result = (SituationResult){
        situation, .entry = {.name = format("%s", situation->name), .from_course = true}};
    result->entry.path = result->entry.name;
    return result;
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

void situations_judge(Tour *tour, const Situation *only, SituationResults *found) {
    Judge *judge = tour->judge;
    bool has_blocks = judge->config->layout == LAYOUT_BLOCKINFO;
    unsigned probed =
        has_blocks || only != NULL ? 0 : probe_lacking_habits(judge, &found->merges_with);
    found->lacking = probed | (only != NULL ? 0 : table_lacking_habits(&tour->table));

    Mark marks[SITUATION_COUNT];
    table_mark(&tour->table, probed, marks);
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        if (is_asked_for(&situations[id], only, judge->config)) {
            confirm(tour, add_result(found, &situations[id]), &marks[id]);
        }
    }
    table_mark(&tour->table, probed, marks);
    for (size_t i = 0; i < found->count; i++) {
        SituationResult *result = &found->results[i];
        finish_result(result, &marks[result->situation - situations], judge->submission);
    }
    for (SituationId id = SITUATION_COUNT; id < ALL_SITUATION_COUNT; id++) {
        if (is_asked_for(&situations[id], only, judge->config)) {
            extra_judge(tour, marks, add_result(found, &situations[id]));
        }
    }
}
