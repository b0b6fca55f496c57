/* Takes a submission through the stages, in order. */
#include "judge/judge.h"

#include <assert.h>
#include <math.h>

#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/input/lines.h"
#include "judge/explain/explain.h"
#include "judge/score/score.h"
#include "judge/tools/tools.h"
#include "judge/variants/policy.h"
#include "judge/variants/variants.h"

/* The share of a deadline that checking may use. Timing needs the rest. */
#define CHECKING_SHARE 0.3

#define DEBUGGING_ALLOWANCE (2500 * MILLISECOND)

bool pipeline_compile(Grading *grading, const Kit *kit) {
    if (submission_build(&grading->submission, kit, &grading->config, &grading->failure)) {
        return true;
    }
    grading->verdict = VERDICT_REJECTED;
    grading->score = score_nothing(&grading->config, "the file was rejected");
    return false;
}

static void start_judging(Judge *judge, Grading *grading, const Kit *kit) {
    size_t longest = OWN_TRACE_LENGTH;
    for (size_t i = 0; i < grading->suite.count; i++) {
        longest = larger(longest, grading->suite.entries[i].trace.length);
    }
    grading->found.traces = allocate(grading->suite.count, sizeof *grading->found.traces);
    Submission *submission = &grading->submission;
    *judge = (Judge){&grading->config, kit, submission,
                     .arena = arena_create(grading->config.heap_limit, longest)};
    judge->format = format_find(judge);
    if (submission->has_realloc && realloc_is_stub(judge)) {
        submission->has_realloc = false;
    }
}

static TraceResult *judge_next(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    TraceResult *result = &found->traces[found->trace_count];
    result->entry = &grading->suite.entries[found->trace_count];
    progress_show(result->entry->name, found->trace_count++, grading->suite.count);
    judge_trace(judge, result);
    return result;
}

static void look_for_debugging(Judge *judge, Grading *grading) {
    const Results *found = &grading->found;
    bool is_likely = may_call_debugging(grading->submission.source.bytes);
    for (size_t i = 0; i < found->trace_count; i++) {
        is_likely |= found->traces[i].verdict == TRACE_PASSED && found->traces[i].output.total > 0;
    }
    if (is_likely) {
        grading->debugging = explain_debugging(judge, found->traces, found->trace_count);
    }
}

/* Checking the whole heap in every request can take minutes. Once that has used up its allowance,
 * the workloads are run on a build without it, so that they still count for utilization. */
static void judge_workloads_despite_debugging(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    Config hurried = grading->config;
    judge->config = &hurried;
    int64_t end = time_worked() + DEBUGGING_ALLOWANCE;
    while (found->trace_count < grading->suite.count && !grading->was_silenced) {
        hurried.time_limit = fmin(hurried.time_limit, (double)(end - time_worked()) / SECOND);
        grading->was_silenced = judge_next(judge, grading)->failure.fault == FAULT_TOO_SLOW;
        judge_stop_spare_worker(judge); /* Only then does its time count. */
    }
    judge->config = &grading->config;
    if (!grading->was_silenced) {
        return;
    }
    found->trace_count--; /* The last one ran out of time, so it is run again. */
    if (compiler_rebuild(judge->kit, &grading->submission, BUILD_QUIET, hurried.alignment)) {
        grading->submission.library = build_product(BUILD_QUIET, ".so");
    }
}

static void measure_and_score(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    Stopwatch measuring = stopwatch_start();
    found->speed_is_unknown = !grading->is_native;
    bool has_speed = grading->is_native && grading->config.checkpoint == SWITCH_OFF;
    bool measures = has_speed && !grading->was_silenced;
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

/* The cases of a situation share their output. So one that passes is run once more, by itself. */
static void collect_output(Judge *judge, TraceResult *shown) {
    if (shown->verdict == TRACE_PASSED) {
        TraceResult again = {.entry = shown->entry};
        judge_trace(judge, &again);
        text_free(&shown->output.tail);
        shown->output = again.output;
    }
}

static void prove_if_in_doubt(Judge *judge) {
    if (worker_ends_are_in_doubt(&judge->fates)) {
        judge_prove(judge, judge->fates.largest_at_death);
    }
}

static void explain(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    for (size_t i = 0; i < found->situations.count; i++) {
        explanations_add(&grading->explanations, &found->situations.results[i].shown);
    }
    for (size_t i = 0; i < found->trace_count; i++) {
        explanations_add_trace(&grading->explanations, &found->traces[i]);
    }
    grading->explanations.skips_repeats = !grading->needs_every_line;
    explain_failures(judge, &grading->explanations);
    const TraceResult *leading = leading_failure(grading);
    if (leading != NULL && grading->has_secret_seed && is_recipe(leading->entry->path)) {
        grading->small_trace = tool_small_trace(judge, leading);
    }
    if (found->exam.outcome == EXAM_FALSE_ALARM) {
        grading->false_alarm = explain_false_alarm(judge, &found->exam);
    }
}

void pipeline_grade(Grading *grading, const Kit *kit, const char *seed, size_t seconds) {
    Judge judge;
    start_judging(&judge, grading, kit);
    Results *found = &grading->found;
    Stopwatch checking = stopwatch_start();
    int64_t start = checking.wall;
    int64_t allowed = (int64_t)seconds * SECOND;
    judge.deadline = seconds > 0 ? start + (int64_t)(CHECKING_SHARE * (double)allowed) : 0;
    size_t short_count = smaller(1, grading->suite.count);
    while (short_count < grading->suite.count && !grading->suite.entries[short_count].scored) {
        short_count++;
    }
    share_work(&judge, &(Work){grading, seed, .end = short_count});
    look_for_debugging(&judge, grading);
    if (grading->debugging.what != NULL) {
        judge_workloads_despite_debugging(&judge, grading);
    }
    share_work(&judge, &(Work){grading, .next = found->trace_count, .end = grading->suite.count});
    require_fair_deadline(&judge, checking);
    judge.deadline = seconds > 0 ? start + allowed : 0;
    if (found->trace_count == 1 && found->traces->verdict == TRACE_PASSED &&
        found->traces->entry->scored) {
        grading->growth = growth_measure(&judge, &found->traces->entry->trace);
    }
    if (grading->only_situation != NULL) {
        collect_output(&judge, &found->situations.results->shown);
    }
    if (!grading->unscored) {
        measure_and_score(&judge, grading);
    }
    prove_if_in_doubt(&judge);
    explain(&judge, grading);
    grading->verdict = grading->explanations.count > 0 ? VERDICT_FAIL : VERDICT_PASS;
    judge_stop_spare_worker(&judge);
    arena_destroy(&judge.arena);
}

/* The first trace that fails, or else the first situation, or else the only one of either. */
static TraceResult *choose_for_tool(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    while (found->trace_count < grading->suite.count) {
        TraceResult *result = judge_next(judge, grading);
        if (result->verdict == TRACE_FAILED || grading->suite.count == 1) {
            return result;
        }
    }
    if (grading->with_situations) {
        Marking *marking = marking_run(judge, policy_check);
        situations_judge(marking, grading->only_situation, &found->situations);
        variants_judge(marking, grading->only_situation, &found->situations);
        marking_free(marking);
    }
    for (size_t i = 0; i < found->situations.count; i++) {
        TraceResult *result = &found->situations.results[i].shown;
        if (result->verdict == TRACE_PASSED && grading->only_situation != NULL) {
            judge_trace(judge, result); /* for its figures */
        }
        if (result->verdict == TRACE_FAILED || grading->only_situation != NULL) {
            return result;
        }
    }
    fatal("no trace fails, so say which one you mean, as in TRACE=%s",
          grading->suite.entries[0].name);
}

int pipeline_use_tool(Grading *grading, const Kit *kit, const Options *options) {
    Judge judge;
    start_judging(&judge, grading, kit);
    ToolJob job = {&judge, grading, choose_for_tool(&judge, grading), options->at != NULL,
                   .out = options->out};
    const SuiteEntry *entry = job.result->entry;
    prove_if_in_doubt(&judge);
    if (job.result->verdict == TRACE_SKIPPED) {
        fatal("%s needs a function that is not written yet in %s", entry->name, options->source);
    }
    if (job.has_at && !parse_count_between(options->at, 0, entry->trace.length - 1, &job.at)) {
        fatal("AT is '%s', but the requests of %s run from 1 to %zu, and 0 is mm_init", options->at,
              entry->name, entry->trace.length - 1);
    }
    switch (options->task) {
    case TASK_SHRINK:
        return tool_shrink(&job);
    case TASK_DEBUG:
        return tool_debug(&job);
    case TASK_INSPECT:
        return tool_inspect(&job);
    default:
        assert(options->task == TASK_VIEW);
        return tool_view(&job);
    }
}
