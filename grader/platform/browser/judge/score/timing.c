/* Implements timing_run and counting_run in a browser, where no speed is measured. Each workload is
 * still run as it is for timing, with no payload filled, since some mistakes show only then. */
#include "judge/score/score.h"

static void run_unfilled(Judge *judge, TraceResult *result) {
    Job job = judge_job(judge, &result->entry->trace);
    job.mode = MODE_TIMED;
    Replay replay;
    Failure failure;
    arena_wipe_heap(&judge->arena, result->heap_size);
    replay_start(&replay, judge, &job);
    if (!replay_advance(&replay, job.trace->length, DEPTH_ADDRESSES, &failure)) {
        fail_when_measured(result, &failure);
    }
    replay_finish(&replay, NULL);
}

void counting_run(Judge *judge, TraceResult results[], size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (results[i].entry->scored && results[i].verdict == TRACE_PASSED) {
            run_unfilled(judge, &results[i]);
        }
    }
}

Steadiness timing_run(Judge *judge, Results *found, bool in_full) {
    (void)in_full;
    counting_run(judge, found->traces, found->trace_count);
    return (Steadiness){0};
}
