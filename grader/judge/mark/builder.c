/* Builds a heap by running its path in a worker, which is reused where that is safe. */
#include "judge/mark/builder.h"

static void count_cpu_time(Runner *runner) {
    const Worker *worker = &runner->replay.worker;
    if (worker->state == WORKER_READY) {
        runner->cpu_time += worker_cpu_time(worker) - worker->cpu_time_at_reveal;
    }
}

/* Returns whether the worker has run another trace before. */
static bool prepare_worker(Runner *runner, bool is_hurried) {
    Replay *replay = &runner->replay;
    Job job = judge_job(runner->judge, &runner->trace);
    if (is_hurried) {
        job.patience = CASE_PATIENCE;
    }
    if (runner->traced_library != NULL) {
        job.library = runner->traced_library;
    }
    if (runner->is_running && replay->worker.state == WORKER_READY) {
        count_cpu_time(runner);
        replay_reuse(replay, &job);
        return true;
    }
    if (runner->is_running) {
        replay_stop(replay, NULL);
    }
    replay_start(replay, runner->judge, &job);
    runner->is_running = true;
    if (runner->traced_library != NULL) {
        worker_start_recording(&replay->worker, EVERY_REQUEST, STOP_NOWHERE);
    }
    return replay->is_reused;
}

static Fault run_trace(Runner *runner) {
    Replay *replay = &runner->replay;
    size_t until = runner->trace.length - 1;
    Failure failure;
    replay->blocks.head_with_prev = 0;
    bool passed = true;
    while (passed && replay->done < until) {
        worker_order(&replay->worker, ORDER_RUN, until);
        passed = replay_judge(replay, until, DEPTH_CONTENTS, &failure);
    }
    return passed ? FAULT_NONE : failure.fault;
}

bool runner_start_over(Runner *runner) {
    Replay *replay = &runner->replay;
    bool is_reused = prepare_worker(runner, false);
    bool passed = run_trace(runner) == FAULT_NONE;
    runner->bytes_built += replay->heap.size;
    if (passed) {
        return true;
    }
    if (!is_reused) {
        return false;
    }
    /* An earlier call may have damaged the worker, so only a new one's failure counts. */
    replay_stop(replay, NULL);
    runner->is_running = false;
    return runner_start_over(runner);
}

bool runner_reach(Runner *runner, const Path *path) {
    trace_free(&runner->trace);
    runner->trace = path_as_trace(path, path_malloc(path, 0));
    return runner_start_over(runner);
}

Fault runner_try(Runner *runner, const Path *path) {
    trace_free(&runner->trace);
    runner->trace = path_as_trace(path, path_malloc(path, 0));
    prepare_worker(runner, true);
    return run_trace(runner);
}

void runner_stop(Runner *runner, Output *output) {
    if (runner->is_running) {
        replay_finish(&runner->replay, output);
    }
    runner->is_running = false;
}
