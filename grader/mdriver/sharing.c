/* A second thread has a judge of its own, with its own arena and workers. The two take traces from
 * one list. Each writes only the results of what it has taken.
 *
 * No verdict may depend on which thread took a trace. So both wait only briefly for a request, and
 * a trace that seems to hang is judged again afterwards, in the order of the list. */
#include "mdriver/mdriver.h"

#include <pthread.h>
#include <sched.h>

#include "base/memory.h"
#include "base/progress.h"
#include "protocol/pattern.h"

typedef struct {
    Judge judge;
    Work *work;
} Second;

static const Patience hurried = {.is_short = true};

static void judge_functions(Judge *judge, const Work *work) {
    Grading *grading = work->grading;
    bool with_exam = grading->with_exam && grading->config.checker_points > 0;
    if (work->seed == NULL || !(grading->with_situations || with_exam)) {
        return;
    }
    Tour *tour = tour_take(judge);
    if (grading->with_situations) {
        situations_judge(tour, grading->only_situation, &grading->found.situations);
    }
    if (with_exam) {
        grading->found.exam = exam_hold(tour, work->seed);
    }
    tour_free(tour);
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

static void *run_second(void *argument) {
    Second *second = argument;
    crashes_watch_thread();
    judge_functions(&second->judge, second->work);
    judge_traces(&second->judge, second->work, false);
    judge_stop_spare_worker(&second->judge); /* A worker ends with the thread that started it. */
    return NULL;
}

static bool is_worth_sharing(const Judge *judge, const Work *work) {
    cpu_set_t cpus;
    size_t heap = judge->arena.heap_capacity;
    return work->end - work->next > 1 && arena_affordable(2 * heap) == 2 * heap &&
           sched_getaffinity(0, sizeof cpus, &cpus) == 0 && CPU_COUNT(&cpus) > 1;
}

void share_work(Judge *judge, Work *work) {
    Second second = {*judge, work};
    pthread_t thread;
    bool is_shared = false;
    size_t first = work->next;
    cpu_release();
    if (is_worth_sharing(judge, work)) {
        pattern_prepare();
        second.judge.has_spare = false;
        second.judge.arena = arena_create(judge->arena.heap_capacity, judge->arena.longest_trace);
        is_shared = pthread_create(&thread, NULL, run_second, &second) == 0;
        if (!is_shared) {
            arena_destroy(&second.judge.arena);
        }
    }
    if (!is_shared) {
        judge_functions(judge, work);
    }
    judge_traces(judge, work, true);
    if (is_shared) {
        pthread_join(thread, NULL);
        arena_destroy(&second.judge.arena);
        judge->saw_a_death |= second.judge.saw_a_death;
        judge->largest_at_death = larger(judge->largest_at_death, second.judge.largest_at_death);
        judge->patience = second.judge.patience; /* as the situations have left it */
    }
    judge_hangs_again(judge, work, first);
    work->grading->found.trace_count = work->end;
}
