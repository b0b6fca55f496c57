/* Gives a worker its orders, and judges what it returned and the heap that it left. */
#include "judge/check/replay.h"

#include <assert.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/check/check.h"

void replay_start(Replay *replay, Judge *judge, const Job *job) {
    *replay = (Replay){.judge = judge,
                       .payloads = payloads_start(job->trace, judge->config->heap_limit),
                       .blocks.list_count = judge->submission->list_count,
                       .is_running = true,
                       .is_reused = judge->has_spare && worker_suits(&judge->spare, job)};
    if (replay->is_reused) {
        judge->has_spare = false;
        replay->worker = judge->spare;
        worker_reuse(&replay->worker, job);
    } else {
        judge_stop_spare_worker(judge);
        worker_start(&replay->worker, &judge->arena, job);
    }
    replay->heap = (Heap){judge->arena.heap,        judge->arena.heap_capacity,
                          replay->worker.heap_base, 0,
                          job->alignment,           &judge->format};
}

void replay_check(Replay *replay, Judge *judge, const Trace *trace) {
    Job job = judge_job(judge, trace);
    replay_start(replay, judge, &job);
}

/* A worker puts the allocator's variables back for each job, but not those of libc. */
static bool can_take_another_job(const Replay *replay) {
    return replay->is_running && replay->worker.state == WORKER_READY &&
           !replay->judge->submission->uses_libc_state;
}

void replay_restart(Replay *replay, Judge *judge, const Job *job) {
    if (!can_take_another_job(replay)) {
        replay_stop(replay, NULL);
        replay_start(replay, judge, job);
        return;
    }
    payloads_free(&replay->payloads);
    replay->payloads = payloads_start(job->trace, judge->config->heap_limit);
    replay->done = replay->sound = replay->largest_heap = 0;
    worker_reuse(&replay->worker, job);
}

static void note_longest_wait(const Replay *replay) {
    Patience *patience = &replay->judge->patience;
    if (!patience->is_short && replay->worker.watchdog.longest_wait > patience->longest_wait) {
        patience->longest_wait = replay->worker.watchdog.longest_wait;
    }
}

static void release(Replay *replay, Output *output) {
    Output printed = worker_take_output(&replay->worker);
    if (output != NULL) {
        text_free(&output->tail);
        *output = printed;
    } else {
        text_free(&printed.tail);
    }
    note_longest_wait(replay);
    worker_ends_note(&replay->judge->ends, &replay->worker, replay->largest_heap);
    payloads_free(&replay->payloads);
    blocks_free(&replay->blocks);
    replay->is_running = false;
}

void replay_stop(Replay *replay, Output *output) {
    if (replay->is_running) {
        release(replay, output);
        worker_stop(&replay->worker);
    }
}

void replay_finish(Replay *replay, Output *output) {
    if (!can_take_another_job(replay)) {
        replay_stop(replay, output);
        return;
    }
    assert(!replay->judge->has_spare);
    release(replay, output);
    replay->judge->spare = replay->worker;
    replay->judge->has_spare = true;
}

/* Stops before a bad free, and before each mm_init to check the old heap. A checked run also stops
 * right after it. */
size_t replay_next_stop(const Replay *replay, size_t until) {
    const Job *job = &replay->worker.job;
    size_t stop = replay->done + 1;
    if (job->trace->requests[replay->done].kind == REQUEST_INIT && job->mode != MODE_TIMED) {
        return stop;
    }
    const Request *requests = job->trace->requests;
    while (stop < until && requests[stop].kind != REQUEST_INIT && !is_bad_free(&requests[stop])) {
        stop++;
    }
    return stop;
}

/* Memory past the break is closed, but only from the next step on. */
static bool check_past_break(const Heap *heap, const char *function, Failure *failure) {
    size_t end = round_up(heap->size, heap_step());
    size_t at = heap_junk_ends(heap, end);
    if (at == end) {
        return true;
    }
    fail_access(heap, function, "wrote to", heap->base + at, failure);
    return failure_suspect(failure, at / WORD * WORD);
}

static bool check_payloads_kept(const Replay *replay, const Heap *heap, Depth depth,
                                Failure *failure) {
    const Payloads *payloads = &replay->payloads;
    const char *function = request_function(&payloads->trace->requests[payloads->last]);
    return check_past_break(heap, function, failure) &&
           payloads_check_carried_over(payloads, heap, failure) &&
           payloads_check_zeros(payloads, heap, failure) &&
           (depth != DEPTH_CONTENTS || payloads_check_contents(payloads, heap, failure));
}

static bool check_heap(Replay *replay, const Heap *heap, Depth depth, Failure *failure) {
    const Config *config = replay->judge->config;
    bool payloads_are_filled = replay->worker.job.mode != MODE_TIMED;
    if (payloads_are_filled && !check_payloads_kept(replay, heap, depth, failure)) {
        return false;
    }
    return config->layout == LAYOUT_ANY ||
           invariants_check(&replay->blocks, heap, &replay->payloads, config->coalescing, failure);
}

bool replay_judge_case(Replay *replay, const Heap *heap, uintptr_t result, bool *fits_format) {
    Failure unused;
    payloads_begin(&replay->payloads, replay->done);
    bool passed = payloads_finish(&replay->payloads, heap, result, false, &unused) &&
                  check_heap(replay, heap, DEPTH_CONTENTS, &unused);
    *fits_format = passed && (!format_is_own(heap->format) ||
                              tags_check(&replay->blocks, heap, &replay->payloads, &unused));
    payloads_take_back(&replay->payloads);
    return passed;
}

static bool fail_mailbox_overwritten(Failure *failure) {
    return fail(failure, FAULT_WILD_POINTER,
                "The allocator overwrote the grader's own records, which lie outside the heap.");
}

/* Judges the requests up to `done`, then how the worker or its heap is. */
static bool judge_stretch(Replay *replay, const Status *status, Depth depth, Failure *failure) {
    const Worker *worker = &replay->worker;
    const Trace *trace = worker->job.trace;
    size_t done = status->done;
    bool moved = done > replay->done;
    for (; replay->done < done; replay->done++) {
        payloads_begin(&replay->payloads, replay->done);
        if (!payloads_finish(&replay->payloads, &replay->heap, worker_result(worker, replay->done),
                             status->sbrk_refused, failure)) {
            return false;
        }
    }
    if (worker->state != WORKER_READY) {
        payloads_begin(&replay->payloads, smaller(done, trace->length - 1));
        const char *function = request_function(&trace->requests[replay->payloads.last]);
        if (worker->state == WORKER_HUNG && worker->job.patience == USUAL_PATIENCE) {
            note_longest_wait(replay);
            replay->judge->patience.is_short = true;
        }
        return fail_death(worker, &replay->heap, function, failure);
    }
    /* Such a request is made only to show what went wrong in the checker's exam. */
    if (trace->requests[replay->payloads.last].variant == VARIANT_CHECK) {
        return fail(failure, FAULT_CHECKER, "mm_check returned %d.", status->check_result);
    }
    if (status->lost_data) {
        return fail(failure, FAULT_REALLOC_LOST_DATA,
                    "mm_realloc did not keep the payload's contents.");
    }
    if (!check_heap(replay, &replay->heap, depth, failure)) {
        return false;
    }
    /* A worker makes no progress only if it sees a changed payload, which check_heap reports. */
    if (!moved) {
        return fail_mailbox_overwritten(failure);
    }
    return true;
}

void replay_name_request(const Replay *replay, Failure *failure) {
    const Payloads *payloads = &replay->payloads;
    const Request *request = &payloads->trace->requests[payloads->last];
    const Heap *heap = &replay->heap;
    const char *given =
        heap_name(heap, payloads->had_argument ? heap->base + payloads->argument.offset : 0);
    if (is_bad_free(request)) {
        given = heap_name(heap, worker_result(&replay->worker, payloads->last));
    }
    bool has_pointer = request->kind == REQUEST_FREE || request->kind == REQUEST_REALLOC;
    bool has_size = request->kind == REQUEST_MALLOC || request->kind == REQUEST_REALLOC;
    char size[48] = "";
    if (is_calloc(request)) {
        Factors factors = calloc_factors(
            request, replay->judge->config->pointer_size == 4 ? UINT32_MAX : SIZE_MAX);
        snprintf(size, sizeof size, "%zu, %zu", factors.count, factors.size);
    } else if (has_size && request->variant != VARIANT_CHECK) {
        snprintf(size, sizeof size, "%s%zu", has_pointer ? ", " : "", request->size);
    }
    snprintf(failure->call, sizeof failure->call, "%s(%s%s)", request_function(request),
             has_pointer ? given : "", size);
    failure->op = payloads->last;
    failure->trace_line = payloads->trace->lines[payloads->last];
    failure->sbrk_refused = worker_status(&replay->worker).sbrk_refused;
}

bool replay_judge(Replay *replay, size_t until, Depth depth, Failure *failure) {
    Status status = worker_status(&replay->worker);
    bool is_init = replay->worker.job.trace->requests[replay->done].kind == REQUEST_INIT;
    size_t old_size = is_init ? 0 : replay->heap.size;
    if (is_init) {
        replay->last_init = replay->done;
    }

    bool count_is_credible = status.done >= replay->done && status.done <= until;
    bool size_is_credible =
        status.heap_size >= old_size && status.heap_size <= replay->worker.job.heap_limit;
    bool ok =
        count_is_credible && size_is_credible && heap_set_size(&replay->heap, status.heap_size);
    if (ok) {
        replay->largest_heap = larger(replay->largest_heap, status.heap_size);
        if (status.done < until) {
            depth = DEPTH_CONTENTS;
        }
        ok = judge_stretch(replay, &status, depth, failure);
    } else {
        payloads_begin(&replay->payloads, until - 1);
        fail_mailbox_overwritten(failure);
    }
    if (!ok) {
        replay_name_request(replay, failure);
    } else if (depth == DEPTH_CONTENTS) {
        replay->sound = replay->done;
    }
    return ok;
}

void replay_remember(Replay *replay, JudgedRun *run) {
    size_t length = replay->worker.job.trace->length;
    *run = (JudgedRun){allocate(length, sizeof(uintptr_t)), replay->payloads, replay->heap.size};
    replay->payloads = (Payloads){0};
    for (size_t i = 0; i < length; i++) {
        run->results[i] = worker_result(&replay->worker, i);
    }
}

bool replay_repeats(Replay *replay, const JudgedRun *run) {
    const Worker *worker = &replay->worker;
    const Config *config = replay->judge->config;
    Status status = worker_status(worker);
    bool has_finished = worker->state == WORKER_READY && status.done == worker->job.trace->length;
    if (run->results == NULL || !has_finished || status.lost_data) {
        return false;
    }
    Heap heap = replay->heap;
    bool is_same_size = status.heap_size == run->heap_size && heap_set_size(&heap, run->heap_size);
    if (!is_same_size || !worker_results_are(worker, run->results)) {
        return false;
    }
    Failure unused;
    if (config->layout == LAYOUT_BLOCKINFO &&
        !invariants_check(&replay->blocks, &heap, &run->payloads, config->coalescing, &unused)) {
        return false;
    }
    replay->done = status.done;
    return true;
}

/* ---- A bad free ----
 * mm_free is given a pointer that is no live payload. It must leave the heap as it is, and then
 * return or abort, as the course says. */

static const char *what_is_bad(const Request *request) {
    switch (request->variant) {
    case VARIANT_AGAIN:
        return "was freed before";
    case VARIANT_INSIDE:
        return request->size % (2 * WORD) != 0 ? "is not aligned"
                                               : "points into the middle of a payload";
    default:
        return "lies outside the heap";
    }
}

/* The first word that differs, or the heap's size. */
static size_t first_change(const Heap *before, const Heap *after) {
    size_t offset = 0;
    while (offset < before->size &&
           heap_read_unaligned(before, offset) == heap_read_unaligned(after, offset)) {
        offset += WORD;
    }
    return smaller(offset, before->size);
}

static bool has_aborted(const Worker *worker) {
    return worker->state == WORKER_SIGNALLED && worker_crash_info(worker).signal == SIGABRT;
}

static bool judge_outcome(Replay *replay, const Heap *before, Failure *failure) {
    const char *problem = what_is_bad(&replay->payloads.trace->requests[replay->done]);
    bool must_abort = replay->judge->config->bad_frees == BAD_FREES_ABORT;
    size_t changed = first_change(before, &replay->heap);
    if (changed < before->size) {
        fail(failure, FAULT_BAD_FREE,
             "This pointer %s, so mm_free must leave the heap alone. But it changed the word at "
             "heap+0x%zx.",
             problem, changed);
        return failure_at(failure, changed);
    }
    if (must_abort && has_aborted(&replay->worker)) {
        replay->done++;
        return true;
    }
    if (!replay_judge(replay, replay->done + 1, DEPTH_CONTENTS, failure)) {
        Failure other = *failure;
        return fail(failure, FAULT_BAD_FREE, "This pointer %s, so mm_free must %s. But %s", problem,
                    must_abort ? "call abort" : "only return", other.message);
    }
    if (must_abort) {
        return fail(failure, FAULT_BAD_FREE,
                    "This pointer %s, so mm_free must call abort. But it returned.", problem);
    }
    return true;
}

/* Makes the next request, which is a bad free and the last of its trace. */
static bool judge_bad_free(Replay *replay, Failure *failure) {
    Heap before = {0};
    payloads_copy_heap(&replay->payloads, &replay->heap, &before);
    worker_order(&replay->worker, ORDER_RUN, replay->done + 1);
    payloads_begin(&replay->payloads, replay->done);
    bool passed = judge_outcome(replay, &before, failure);
    if (!passed) {
        replay_name_request(replay, failure);
    }
    heap_free_duplicate(&before);
    return passed;
}

/* ---- Running ---- */

bool replay_advance(Replay *replay, size_t until, Depth depth, Failure *failure) {
    const Trace *trace = replay->worker.job.trace;
    assert(until <= trace->length);
    while (replay->done < until) {
        if (is_bad_free(&trace->requests[replay->done])) {
            return judge_bad_free(replay, failure);
        }
        size_t stop = replay_next_stop(replay, until);
        bool ends_heap = stop == trace->length || trace->requests[stop].kind == REQUEST_INIT;
        worker_order(&replay->worker, ORDER_RUN, stop);
        if (!replay_judge(replay, stop, ends_heap ? DEPTH_CONTENTS : depth, failure)) {
            return false;
        }
    }
    return true;
}
