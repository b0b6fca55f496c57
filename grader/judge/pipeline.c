/* Takes a submission through the stages, in order. */
#include "judge/pipeline.h"

#include "common/input/lines.h"
#include "judge/tools/tools.h"

static void start_judging(Judge *judge, Grading *grading, const Kit *kit) {
    size_t longest = OWN_TRACE_LENGTH;
    for (size_t i = 0; i < grading->suite.count; i++) {
        longest = larger(longest, grading->suite.entries[i].trace.length);
    }
    grading->found.traces = allocate(grading->suite.count, sizeof *grading->found.traces);
    Submission *submission = &grading->submission;
    *judge = (Judge){&grading->config, kit, submission,
                     .arena = arena_create(grading->config.heap_limit, longest)};
    judge->arena.gives_zeros = grading->config.fresh_memory == FRESH_ZEROS;
    judge->format = format_find(judge);
    if (submission->has_realloc && realloc_is_stub(judge)) {
        submission->has_realloc = false;
    }
}

static void measure_and_score(Judge *judge, Grading *grading, Deadline deadline) {
    if (grading->unscored) {
        return;
    }
    Results *found = &grading->found;
    Stopwatch measuring = deadline_allow(judge, deadline, 1);
    found->speed_is_unknown = !grading->is_native;
    bool measures = grading->config.checkpoint == SWITCH_OFF && !grading->was_silenced;
    if (measures && grading->config.speed_method == SPEED_COUNTED) {
        counting_run(judge, found->traces, found->trace_count);
    } else if (measures) {
        grading->steadiness = timing_run(judge, found, grading->times_in_full);
    }
    for (size_t i = 0; i < found->trace_count; i++) {
        const Failure *failure = &found->traces[i].failure;
        if (failure->while_timed && failure->fault == FAULT_TOO_SLOW) {
            require_fair_deadline(judge, measuring);
        }
    }
    grading->score = score_compute(&grading->config, found);
}

static void prove_machine_if_suspect(Judge *judge) {
    if (worker_ends_are_suspect(&judge->ends)) {
        judge_prove(judge, judge->ends.largest_at_death);
    }
}

static void explain(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    prove_machine_if_suspect(judge);
    for (size_t i = 0; i < found->situations.count; i++) {
        explanations_add(&grading->explanations, &found->situations.results[i].shown);
    }
    for (size_t i = 0; i < found->trace_count; i++) {
        explanations_add_trace(&grading->explanations, &found->traces[i]);
    }
    explain_failures(judge, &grading->explanations);
    const TraceResult *leading = leading_failure(grading);
    if (leading != NULL && grading->has_secret_seed && is_recipe(leading->entry->path)) {
        grading->small_trace = tool_small_trace(judge, leading);
    }
    if (grading->explanations.count == 0 && grading->config.fresh_memory == FRESH_ZEROS) {
        grading->needs_zeros = explain_need_for_zeros(judge, found->traces, found->trace_count);
    }
    explanations_add(&grading->of_checker, &found->exam.shown);
    explain_failures(judge, &grading->of_checker);
}

static void finish_judging(Judge *judge, Grading *grading) {
    grading->verdict = grading->explanations.count > 0 ? VERDICT_FAIL : VERDICT_PASS;
    judge_stop_spare_worker(judge);
    arena_destroy(&judge->arena);
}

void pipeline_grade(Grading *grading, const Kit *kit, size_t seconds) {
    Judge judge;
    start_judging(&judge, grading, kit);
    Deadline deadline = {clock_now(), (int64_t)seconds * SECOND};
    check_and_mark(&judge, grading, deadline);
    measure_and_score(&judge, grading, deadline);
    explain(&judge, grading);
    finish_judging(&judge, grading);
}

static int (*const tools[])(const ToolJob *job) = {
    [TASK_SHRINK] = tool_shrink,
    [TASK_DEBUG] = tool_debug,
    [TASK_INSPECT] = tool_inspect,
    [TASK_VIEW] = tool_view,
};

int pipeline_use_tool(Grading *grading, const Kit *kit, const Options *options) {
    Judge judge;
    start_judging(&judge, grading, kit);
    grading->with_exam &= options->task == TASK_VIEW || options->task == TASK_DEBUG;
    ToolJob job = {&judge, grading, check_until_failure(&judge, grading), options->at != NULL,
                   .out = options->out};
    const SuiteEntry *entry = job.result->entry;
    prove_machine_if_suspect(&judge);
    if (job.result->verdict == TRACE_SKIPPED) {
        fatal("%s needs a function that is not written yet in %s", entry->name, options->source);
    }
    if (job.has_at && !parse_count_between(options->at, 0, entry->trace.length - 1, &job.at)) {
        fatal("AT is '%s', but the requests of %s run from 1 to %zu, and 0 is mm_init", options->at,
              entry->name, entry->trace.length - 1);
    }
    return tools[options->task](&job);
}
