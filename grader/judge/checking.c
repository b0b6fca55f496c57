/* Checks and marks, on two threads where there are two CPUs. Both take traces from one list, and
 * each writes only the results of what it has taken.
 *
 * No verdict may depend on which thread took a trace. So both wait only briefly for a request, and
 * a trace that seems to hang is judged again afterwards, in the order of the list. */
#include "judge/pipeline.h"

#include <math.h>

#include "common/base/progress.h"
#include "judge/second.h"
#include "judge/variants/variants.h"

/* The share of a deadline that checking may use. Timing needs the rest. */
#define CHECKING_SHARE 0.3

#define DEBUGGING_ALLOWANCE (2500 * MILLISECOND)

typedef struct {
    Grading *grading;
    bool with_marking; /* the situations and the checker's exam are part of it */
    _Atomic size_t next;
    size_t end; /* the traces from `next` up to here */
} Work;

static const Patience hurried = {.is_short = true};

static void mark_functions(Judge *judge, Grading *grading) {
    bool with_exam = grading->with_exam && grading->config.checker_points > 0;
    if (!grading->with_situations && !with_exam) {
        return;
    }
    Marking *marking = marking_run(judge, policy_check);
    if (grading->with_situations) {
        policy_check_long_run(marking);
        situations_judge(marking, grading->only_situation, &grading->found.situations);
        variants_judge(marking, grading->only_situation, &grading->found.situations);
    }
    if (with_exam) {
        grading->found.exam = exam_hold(marking);
    }
    marking_free(marking);
}

static void judge_traces(Judge *judge, Work *work, bool shows_progress) {
    Grading *grading = work->grading;
    Patience own = judge->patience;
    judge->patience = hurried;
    for (size_t i = work->next++; i < work->end; i = work->next++) {
        TraceResult *result = &grading->found.traces[i];
        result->entry = &grading->suite.entries[i];
        if (shows_progress) {
            progress_show(result->entry->name, i, grading->suite.count);
        }
        judge_trace(judge, result);
    }
    judge->patience = own;
}

static void judge_hangs_again(Judge *judge, const Work *work, size_t first) {
    for (size_t i = first; i < work->end; i++) {
        TraceResult *result = &work->grading->found.traces[i];
        bool would_wait_longer = patience_in_time(judge->patience) > patience_in_time(hurried);
        if (result->failure.fault == FAULT_HANG && would_wait_longer) {
            progress_show(result->entry->name, i, work->grading->suite.count);
            judge_trace(judge, result);
        }
    }
}

static void do_second_share(Judge *second, void *argument) {
    Work *work = argument;
    if (work->with_marking) {
        mark_functions(second, work->grading);
    }
    judge_traces(second, work, false);
}

static void share_work(Judge *judge, Work *work) {
    size_t first = work->next;
    cpu_release();
    bool is_shared = work->end - first > 1 && second_start(judge, do_second_share, work);
    if (!is_shared && work->with_marking) {
        mark_functions(judge, work->grading);
    }
    judge_traces(judge, work, true);
    if (is_shared) {
        second_finish(judge);
    }
    judge_hangs_again(judge, work, first);
    work->grading->found.trace_count = work->end;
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
    Config limited = grading->config;
    judge->config = &limited;
    int64_t end = time_worked() + DEBUGGING_ALLOWANCE;
    while (found->trace_count < grading->suite.count && !grading->was_silenced) {
        limited.time_limit = fmin(limited.time_limit, (double)(end - time_worked()) / SECOND);
        grading->was_silenced = judge_next(judge, grading)->failure.fault == FAULT_TOO_SLOW;
        judge_stop_spare_worker(judge); /* Only then does its time count. */
    }
    judge->config = &grading->config;
    if (!grading->was_silenced) {
        return;
    }
    found->trace_count--; /* The last one ran out of time, so it is run again. */
    const char *quiet = compiler_rebuild(judge->kit, &grading->submission, BUILD_QUIET);
    if (quiet != NULL) {
        grading->submission.library = quiet;
    }
}

/* The cases of a situation share their output. So one that passes is run once more, by itself. */
static void collect_output(Judge *judge, TraceResult *shown) {
    if (shown->verdict == TRACE_PASSED) {
        TraceResult again = {.entry = shown->entry};
        judge_trace(judge, &again);
        shown->output = again.output;
    }
}

/* The situations and the exam run beside these. There is always one, to show debugging if any. */
static void check_short_traces(Judge *judge, Grading *grading) {
    size_t count = smaller(1, grading->suite.count);
    while (count < grading->suite.count && !grading->suite.entries[count].scored) {
        count++;
    }
    share_work(judge, &(Work){grading, true, .end = count});
}

static void check_workloads(Judge *judge, Grading *grading) {
    look_for_debugging(judge, grading);
    if (grading->debugging.what != NULL) {
        judge_workloads_despite_debugging(judge, grading);
    }
    size_t first = grading->found.trace_count;
    share_work(judge, &(Work){grading, .next = first, .end = grading->suite.count});
}

/* A trace or a situation that runs alone gets a longer report. */
static void gather_details(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    if (found->trace_count == 1 && found->traces->verdict == TRACE_PASSED &&
        found->traces->entry->scored) {
        grading->growth = growth_measure(judge, &found->traces->entry->trace);
        if (grading->unscored) {
            grading->counts = explain_counts(judge, &found->traces->entry->trace);
        }
    }
    if (grading->only_situation != NULL) {
        collect_output(judge, &found->situations.results->shown);
    }
}

void check_and_mark(Judge *judge, Grading *grading, Deadline deadline) {
    Stopwatch since = deadline_allow(judge, deadline, CHECKING_SHARE);
    check_short_traces(judge, grading);
    check_workloads(judge, grading);
    require_fair_deadline(judge, since);
    deadline_allow(judge, deadline, 1);
    gather_details(judge, grading);
}

TraceResult *check_until_failure(Judge *judge, Grading *grading) {
    Results *found = &grading->found;
    while (found->trace_count < grading->suite.count) {
        TraceResult *result = judge_next(judge, grading);
        if (result->verdict == TRACE_FAILED || grading->suite.count == 1) {
            return result;
        }
    }
    mark_functions(judge, grading);
    for (size_t i = 0; i < found->situations.count; i++) {
        TraceResult *result = &found->situations.results[i].shown;
        if (result->verdict == TRACE_PASSED && grading->only_situation != NULL) {
            judge_trace(judge, result); /* for its figures */
        }
        if (result->verdict == TRACE_FAILED || grading->only_situation != NULL) {
            return result;
        }
    }
    if (found->exam.shown.verdict == TRACE_FAILED) {
        return &found->exam.shown;
    }
    fatal("no trace fails, so say which one you mean, as in TRACE=%s",
          grading->suite.entries[0].name);
}
