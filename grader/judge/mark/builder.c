/* Builds a heap by running its path in a worker, which is reused where that is safe. */
#include "judge/mark/builder.h"

/* Returns whether the worker may have run another trace before. */
static bool prepare_worker(Builder *builder, bool is_hurried) {
    Replay *replay = &builder->replay;
    Job job = judge_job(builder->judge, &builder->trace);
    if (is_hurried) {
        job.patience = CASE_PATIENCE;
    }
    bool has_worker = replay->is_running && replay->worker.state == WORKER_READY;
    if (has_worker) {
        builder->cpu_time += worker_cpu_time(&replay->worker) - replay->worker.cpu_time_at_start;
    }
    replay_restart(replay, builder->judge, &job);
    return has_worker || replay->is_reused;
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
    bool is_reused = prepare_worker(builder, false);
    bool passed = run_trace(builder) == FAULT_NONE;
    builder->bytes_built += builder->replay.heap.size;
    if (passed || !is_reused) {
        return passed;
    }
    /* An earlier call may have damaged the worker, so only a new one's failure counts. */
    replay_stop(&builder->replay, NULL);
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
