/* Implements the second judge on Linux: a thread with its own arena and workers. */
#include "judge/second.h"

#include <pthread.h>
#include <sched.h>

#include "judge/crashes.h"
#include "worker/protocol/pattern.h"

static struct {
    pthread_t thread;
    Judge judge;
    SecondTask *task;
} second;

static void *run_second(void *argument) {
    crashes_watch_thread();
    second.task(&second.judge, argument);
    judge_stop_spare_worker(&second.judge); /* A worker ends with the thread that started it. */
    return NULL;
}

static bool is_worth_sharing(const Judge *judge) {
    cpu_set_t cpus;
    size_t heap = judge->arena.heap_capacity;
    return arena_affordable(2 * heap) == 2 * heap &&
           sched_getaffinity(0, sizeof cpus, &cpus) == 0 && CPU_COUNT(&cpus) > 1;
}

bool second_start(const Judge *judge, SecondTask *task, void *argument) {
    if (!is_worth_sharing(judge)) {
        return false;
    }
    pattern_prepare();
    second.task = task;
    second.judge = *judge;
    second.judge.has_spare = false;
    second.judge.arena = arena_create(judge->arena.heap_capacity, judge->arena.longest_trace);
    if (pthread_create(&second.thread, NULL, run_second, argument) != 0) {
        arena_destroy(&second.judge.arena);
        return false;
    }
    return true;
}

void second_finish(Judge *judge) {
    pthread_join(second.thread, NULL);
    arena_destroy(&second.judge.arena);
    worker_ends_add(&judge->ends, &second.judge.ends);
    judge->patience = second.judge.patience; /* as the situations have left it */
}
