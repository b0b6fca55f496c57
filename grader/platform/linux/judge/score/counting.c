/* Implements counting_run on Linux: measures speed in instructions, under callgrind. */
#include "judge/score/score.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/host/scratch.h"

/* Callgrind is up to about this many times slower than the real thing. */
#define SLOWDOWN 60

typedef struct {
    Judge *judge;
    const char *valgrind;
    const char *library; /* in the scratch folder */
    Replay replay;
    int counts; /* the file that callgrind adds to */
} Counter;

/* Returns the last count in the file, or 0 if there is none, and empties the file. */
static double take_count(const Counter *counter) {
    const char *path = format("/proc/self/fd/%d", counter->counts);
    Text dump;
    double instructions = 0;
    const char *total = file_read(path, 64 * MIB, &dump, &(Error){0}) ? dump.bytes : "";
    while ((total = strstr(total, "\ntotals:")) != NULL) {
        total += strlen("\ntotals:");
        instructions = strtod(total, NULL);
    }
    if (ftruncate(counter->counts, 0) != 0) {
        fatal("cannot empty callgrind's file: %s", strerror(errno));
    }
    text_free(&dump);
    return instructions;
}

static Job counted_job(const Counter *counter, const Trace *trace) {
    Job job = judge_job(counter->judge, trace);
    job.mode = MODE_TIMED;
    job.valgrind = counter->valgrind;
    job.library = counter->library;
    job.patience = 10 * SECOND;
    job.time_limit *= SLOWDOWN;
    return job;
}

static void count_yardstick(Counter *counter, TraceResult *result) {
    Job job = counted_job(counter, &result->entry->trace);
    job.program = counter->judge->kit->yardstick_worker;
    job.deadline = 0;
    job.low_heap = false;
    job.heap_limit = counter->judge->arena.heap_capacity;
    replay_restart(&counter->replay, counter->judge, &job);
    bool ran = worker_order(&counter->replay.worker, ORDER_RUN, job.trace->length);
    result->yardstick_cost = take_count(counter);
    if (!ran || result->yardstick_cost <= 0) {
        Output output = worker_take_output(&counter->replay.worker);
        fatal("valgrind counted nothing for the yardstick allocator (status %d). Install another "
              "version, or set speed = timed. %.500s",
              counter->replay.worker.code, text_string(&output.tail));
    }
    require_yardstick_had_room(counter->judge, &counter->replay.worker);
}

static void count_submission(Counter *counter, TraceResult *result) {
    Job job = counted_job(counter, &result->entry->trace);
    Replay *replay = &counter->replay;
    replay_restart(replay, counter->judge, &job);
    while (replay->done < job.trace->length) {
        arena_wipe_heap(&counter->judge->arena, result->heap_size); /* mm_init is next. */
        size_t until = replay_next_stop(replay, job.trace->length);
        worker_order(&replay->worker, ORDER_RUN, until);
        double instructions = take_count(counter);
        bool ok = replay_judge(replay, until, DEPTH_ADDRESSES, &result->failure);
        if (ok && instructions <= 0) {
            ok = fail(&result->failure, FAULT_FORBIDDEN_CALL,
                      "The allocator kept its instructions from being counted.");
        }
        if (!ok) {
            fail_when_measured(result, &result->failure);
            replay_stop(replay, NULL);
            return;
        }
        result->cost += instructions;
    }
    result->heap_size = larger(result->heap_size, replay->largest_heap);
}

static void count_all(Counter *counter, TraceResult results[], size_t count,
                      void (*count_one)(Counter *, TraceResult *)) {
    for (size_t i = 0; i < count; i++) {
        if (results[i].entry->scored && results[i].verdict == TRACE_PASSED) {
            progress_show("counting instructions", i, count);
            count_one(counter, &results[i]);
        }
    }
    replay_stop(&counter->replay, NULL);
}

void counting_run(Judge *judge, TraceResult results[], size_t count) {
    const char *valgrind = path_search("valgrind");
    if (valgrind == NULL) {
        fatal("speed = counted needs valgrind, which is not installed");
    }
    judge_stop_spare_worker(judge);
    scratch_copy(judge->kit->yardstick_worker, 0755);
    scratch_copy(judge->kit->yardstick, 0644);

    scratch_write(COUNT_FILE, &(Text){0}, 0666);
    int counts = open(format("%s/" COUNT_FILE, scratch_folder()), O_RDWR | O_CLOEXEC);

    /* The yardstick goes first. That shows that counting works, before a submission is blamed. */
    Judge roomy = *judge;
    roomy.arena = yardstick_arena_create(judge);
    count_all(&(Counter){.judge = &roomy, valgrind, "./yardstick.so", .counts = counts}, results,
              count, count_yardstick);
    arena_destroy(&roomy.arena);
    scratch_copy(judge->kit->worker, 0755);
    const char *library = format("./%s", path_name(judge->submission->library));
    count_all(&(Counter){.judge = judge, valgrind, library, .counts = counts}, results, count,
              count_submission);
    close(counts);
}
