/* Builds a heap by running its path in a worker, which is reused where that is safe. */
#include "judge/mark/builder.h"

static void count_cpu_time(Builder *builder) {
    const Worker *worker = &builder->replay.worker;
    if (worker->state == WORKER_READY) {
        builder->cpu_time += worker_cpu_time(worker) - worker->cpu_time_at_start;
    }
}

/* Returns whether the worker has run another trace before. */
static bool prepare_worker(Builder *builder, bool is_hurried) {
    Replay *replay = &builder->replay;
    Job job = judge_job(builder->judge, &builder->trace);
    if (is_hurried) {
        job.patience = CASE_PATIENCE;
    }
    if (builder->is_running && replay->worker.state == WORKER_READY) {
        count_cpu_time(builder);
        replay_reuse(replay, &job);
        return true;
    }
    if (builder->is_running) {
        replay_stop(replay, NULL);
    }
    replay_start(replay, builder->judge, &job);
    builder->is_running = true;
    return replay->is_reused;
}

static Fault run_trace(Builder *builder) {
    Replay *replay = &builder->replay;
    size_t until = builder->trace.length - 1;
    Failure failure;
    replay->blocks.head_with_prev = 0;
    bool passed = true;
    while (passed && replay->done < until) {
        worker_order(&replay->worker, ORDER_RUN, until);
        passed = replay_judge(replay, until, DEPTH_CONTENTS, &failure);
    }
    return passed ? FAULT_NONE : failure.fault;
}

bool builder_start_over(Builder *builder) {
    Replay *replay = &builder->replay;
    bool is_reused = prepare_worker(builder, false);
    bool passed = run_trace(builder) == FAULT_NONE;
    builder->bytes_built += replay->heap.size;
    if (passed) {
        return true;
    }
    if (!is_reused) {
        return false;
    }
    /* An earlier call may have damaged the worker, so only a new one's failure counts. */
    replay_stop(replay, NULL);
    builder->is_running = false;
    return builder_start_over(builder);
}

bool builder_reach(Builder *builder, const Path *path) {
    trace_free(&builder->trace);
    builder->trace = path_as_trace(path, path_malloc(path, 0));
    return builder_start_over(builder);
}

Fault builder_try(Builder *builder, const Path *path) {
    trace_free(&builder->trace);
    builder->trace = path_as_trace(path, path_malloc(path, 0));
    prepare_worker(builder, true);
    return run_trace(builder);
}

void builder_stop(Builder *builder, Output *output) {
    if (builder->is_running) {
        replay_finish(&builder->replay, output);
    }
    builder->is_running = false;
}
