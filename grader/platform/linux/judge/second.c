/* Implements the second judge on Linux: a thread with its own arena and workers. */
#include "judge/judge.h"

#include <pthread.h>
#include <sched.h>

#include "worker/protocol/pattern.h"

static struct {
    pthread_t thread;
    Judge judge;
    Work *work;
} second;

static void *run_second(void *unused) {
    crashes_watch_thread();
    judge_functions(&second.judge, second.work);
    judge_traces(&second.judge, second.work, false);
    judge_stop_spare_worker(&second.judge); /* A worker ends with the thread that started it. */
    return unused;
}

static bool is_worth_sharing(const Judge *judge, const Work *work) {
    cpu_set_t cpus;
    size_t heap = judge->arena.heap_capacity;
    return work->end - work->next > 1 && arena_affordable(2 * heap) == 2 * heap &&
           sched_getaffinity(0, sizeof cpus, &cpus) == 0 && CPU_COUNT(&cpus) > 1;
}

bool second_start(const Judge *judge, Work *work) {
    cpu_release();
    if (!is_worth_sharing(judge, work)) {
        return false;
    }
    pattern_prepare();
    second.work = work;
    second.judge = *judge;
    second.judge.has_spare = false;
    second.judge.arena = arena_create(judge->arena.heap_capacity, judge->arena.longest_trace);
    if (pthread_create(&second.thread, NULL, run_second, NULL) != 0) {
        arena_destroy(&second.judge.arena);
        return false;
    }
    return true;
}

void second_finish(Judge *judge) {
    pthread_join(second.thread, NULL);
    arena_destroy(&second.judge.arena);
    fates_add(&judge->fates, &second.judge.fates);
    judge->patience = second.judge.patience; /* as the situations have left it */
}
