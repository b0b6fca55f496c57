/* Shares the checking between two threads. Two judges take traces from one list. Each writes only
 * the results of what it has taken.
 *
 * No verdict may depend on which thread took a trace. So both wait only briefly for a request, and
 * a trace that seems to hang is judged again afterwards, in the order of the list. */
#include "judge/judge.h"

#include "common/base/progress.h"
#include "judge/variants/policy.h"
#include "judge/variants/variants.h"

static const Patience hurried = {.is_short = true};

void judge_functions(Judge *judge, const Work *work) {
    Grading *grading = work->grading;
    bool with_exam = grading->with_exam && grading->config.checker_points > 0;
    if (work->seed == NULL || !(grading->with_situations || with_exam)) {
        return;
    }
    Marking *marking = marking_run(judge, policy_check);
    if (grading->with_situations) {
        situations_judge(marking, grading->only_situation, &grading->found.situations);
        variants_judge(marking, grading->only_situation, &grading->found.situations);
    }
    if (with_exam) {
        grading->found.exam = exam_hold(marking, work->seed);
    }
    marking_free(marking);
}

void judge_traces(Judge *judge, Work *work, bool shows_progress) {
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

void share_work(Judge *judge, Work *work) {
    size_t first = work->next;
    bool is_shared = second_start(judge, work);
    if (!is_shared) {
        judge_functions(judge, work);
    }
    judge_traces(judge, work, true);
    if (is_shared) {
        second_finish(judge);
    }
    judge_hangs_again(judge, work, first);
    work->grading->found.trace_count = work->end;
}
