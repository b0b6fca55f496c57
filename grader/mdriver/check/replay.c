#include "mdriver/check/replay.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "mdriver/check/check.h"
#include "mdriver/check/internal.h"

/* A correct request takes microseconds. After one has hung the file has failed anyway, so we wait
 * less. That keeps a file that hangs on every trace quick to grade. */
#define USUAL_PATIENCE (2 * SECOND)
#define PATIENCE_AFTER_A_HANG (10 * MILLISECOND)

Job judge_job(const Judge *judge, const Trace *trace) {
    return (Job){.program = judge->kit->worker,
                 .library = judge->submission->library,
                 .trace = trace,
                 .mode = MODE_CHECKED,
                 .low_heap = judge->config->heap_address == HEAP_LOW,
                 .alignment = judge->config->alignment,
                 .heap_limit = judge->config->heap_limit,
                 .patience = judge->patience > 0 ? judge->patience : USUAL_PATIENCE,
                 .deadline = judge->deadline,
                 .time_limit = (int64_t)(judge->config->time_limit * SECOND)};
}

void judge_stop_spare_worker(Judge *judge) {
    if (judge->has_spare) {
        worker_stop(&judge->spare);
    }
    judge->has_spare = false;
}

void replay_start(Replay *replay, Judge *judge, const Job *job) {
    *replay = (Replay){.judge = judge,
                       .ledger = ledger_start(job->trace, judge->config->heap_limit),
                       .walk.list_count = judge->submission->list_count,
                       .is_reused = judge->has_spare && worker_suits(&judge->spare, job)};
    if (replay->is_reused) {
        judge->has_spare = false;
        replay->worker = judge->spare;
        worker_reuse(&replay->worker, job);
    } else {
        judge_stop_spare_worker(judge);
        worker_start(&replay->worker, &judge->arena, job);
    }
    replay->heap = (Heap){
        .bytes = judge->arena.heap, .base = replay->worker.heap_base, .alignment = job->alignment};
}

void replay_check(Replay *replay, Judge *judge, const Trace *trace) {
    Job job = judge_job(judge, trace);
    replay_start(replay, judge, &job);
}

void replay_reuse(Replay *replay, const Job *job) {
    ledger_reuse(&replay->ledger, job->trace);
    replay->done = replay->sound = replay->largest_heap = 0;
    worker_reuse(&replay->worker, job);
}

Trail *replay_trace_request(Replay *replay, size_t request) {
    Trail *trail = memset(&replay->worker.arena->mailbox->trail, 0, sizeof *trail);
    trail->request = request;
    return trail;
}

static void release(Replay *replay, Output *output) {
    Output printed = worker_take_output(&replay->worker);
    if (output != NULL) {
        text_free(&output->tail);
        *output = printed;
    } else {
        text_free(&printed.tail);
    }
    if (replay->worker.state != WORKER_READY) {
        Judge *judge = replay->judge;
        judge->saw_a_death = true;
        judge->largest_at_death = larger(judge->largest_at_death, replay->largest_heap);
    }
    ledger_free(&replay->ledger);
    walk_free(&replay->walk);
}

void replay_stop(Replay *replay, Output *output) {
    release(replay, output);
    worker_stop(&replay->worker);
}

void replay_finish(Replay *replay, Output *output) {
    assert(!replay->judge->has_spare);
    if (replay->worker.state != WORKER_READY) {
        replay_stop(replay, output);
        return;
    }
    release(replay, output);
    replay->judge->spare = replay->worker;
    replay->judge->has_spare = true;
}

/* Stops before each mm_init, to check the old heap. A checked run also stops right after it. */
size_t replay_next_stop(const Replay *replay, size_t until) {
    const Job *job = &replay->worker.job;
    size_t stop = replay->done + 1;
    if (job->trace->requests[replay->done].kind == REQUEST_INIT && job->mode != MODE_TIMED) {
        return stop;
    }
    while (stop < until && job->trace->requests[stop].kind != REQUEST_INIT) {
        stop++;
    }
    return stop;
}

/* Memory past the break is closed, but only from the next step on. */
static bool check_past_break(const Heap *heap, const char *function, Failure *failure) {
    size_t end = round_up(heap->size, heap_step());
    const unsigned char *past = heap->bytes + heap->size;
    if (end == heap->size ||
        (*past == JUNK_BYTE && memcmp(past, past + 1, end - heap->size - 1) == 0)) {
        return true;
    }
    for (size_t at = heap->size; at < end; at++) {
        if (heap->bytes[at] != JUNK_BYTE) {
            fail_access(heap, function, "wrote to", heap->base + at, failure);
            return failure_suspect(failure, at / WORD * WORD);
        }
    }
    return true;
}

static bool check_payloads_kept(const Replay *replay, const Heap *heap, Depth depth,
                                Failure *failure) {
    const Ledger *ledger = &replay->ledger;
    bool is_copy = heap->bytes != replay->heap.bytes; /* It has nothing past its break. */
    const char *function = request_function(&ledger->trace->requests[ledger->last]);
    if (!is_copy && !check_past_break(heap, function, failure)) {
        return false;
    }
    if (!ledger_check_carried_over(ledger, heap, failure)) {
        return false;
    }
    return depth != DEPTH_CONTENTS || ledger_check_contents(ledger, heap, failure);
}

static bool check_heap(Replay *replay, const Heap *heap, Depth depth, Failure *failure) {
    const Config *config = replay->judge->config;
    bool payloads_are_filled = replay->worker.job.mode != MODE_TIMED;
    if (payloads_are_filled && !check_payloads_kept(replay, heap, depth, failure)) {
        return false;
    }
    return config->layout == LAYOUT_ANY ||
           invariants_check(&replay->walk, heap, &replay->ledger, config->coalescing, failure);
}

bool replay_judge_case(Replay *replay, const Heap *heap, uintptr_t result) {
    Failure unused;
    ledger_begin(&replay->ledger, replay->done);
    bool passed = ledger_finish(&replay->ledger, heap, result, false, &unused) &&
                  check_heap(replay, heap, DEPTH_CONTENTS, &unused);
    ledger_take_back(&replay->ledger);
    return passed;
}

static bool fail_mailbox_overwritten(Failure *failure) {
    return fail(failure, FAULT_WILD_POINTER,
                "The allocator overwrote the grader's own records, which lie outside the heap.");
}

/* Judges the requests up to `done`, then how the worker or its heap is. */
static bool judge_stretch(Replay *replay, size_t done, Depth depth, Failure *failure) {
    const Worker *worker = &replay->worker;
    const Trace *trace = worker->job.trace;
    Mailbox *mailbox = worker->arena->mailbox;
    const volatile uintptr_t *results = channel_results(mailbox, trace->length);
    bool moved = done > replay->done;
    for (; replay->done < done; replay->done++) {
        ledger_begin(&replay->ledger, replay->done);
        if (!ledger_finish(&replay->ledger, &replay->heap, results[replay->done],
                           mailbox->heap.refused, failure)) {
            return false;
        }
    }
    if (worker->state != WORKER_READY) {
        ledger_begin(&replay->ledger, smaller(done, trace->length - 1));
    }
    const char *function = request_function(&trace->requests[replay->ledger.last]);
    if (worker->state != WORKER_READY) {
        if (worker->state == WORKER_HUNG && worker->job.patience == USUAL_PATIENCE) {
            replay->judge->patience = PATIENCE_AFTER_A_HANG;
        }
        return fail_death(worker, &replay->heap, function, failure);
    }
    if (mailbox->lost_data) {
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

static void name_request(const Replay *replay, Failure *failure) {
    const Ledger *ledger = &replay->ledger;
    const Request *request = &ledger->trace->requests[ledger->last];
    const Heap *heap = &replay->heap;
    AddressName given =
        heap_name(heap, ledger->had_argument ? heap->base + ledger->argument.offset : 0);
    bool has_pointer = request->kind == REQUEST_FREE || request->kind == REQUEST_REALLOC;
    bool has_size = request->kind == REQUEST_MALLOC || request->kind == REQUEST_REALLOC;
    char size[32] = "";
    if (has_size) {
        snprintf(size, sizeof size, "%s%zu", has_pointer ? ", " : "", request->size);
    }
    snprintf(failure->call, sizeof failure->call, "%s(%s%s)", request_function(request),
             has_pointer ? given.text : "", size);
    failure->op = ledger->last;
    failure->trace_line = ledger->trace->lines[ledger->last];
    failure->sbrk_refused = replay->worker.arena->mailbox->heap.refused;
}

bool replay_judge(Replay *replay, size_t until, Depth depth, Failure *failure) {
    const volatile Mailbox *mailbox = replay->worker.arena->mailbox;
    size_t done = mailbox->done;
    size_t heap_size = mailbox->heap.size;
    bool is_init = replay->worker.job.trace->requests[replay->done].kind == REQUEST_INIT;
    size_t old_size = is_init ? 0 : replay->heap.size;
    replay->last_init = is_init ? replay->done : replay->last_init;

    bool ok = done >= replay->done && done <= until && heap_size >= old_size &&
              heap_size <= replay->worker.job.heap_limit;
    if (ok) {
        replay->heap.size = heap_size;
        replay->largest_heap = larger(replay->largest_heap, heap_size);
        depth = done < until ? DEPTH_CONTENTS : depth;
        ok = judge_stretch(replay, done, depth, failure);
    } else {
        ledger_begin(&replay->ledger, until - 1);
        fail_mailbox_overwritten(failure);
    }
    if (!ok) {
        name_request(replay, failure);
    } else if (depth == DEPTH_CONTENTS) {
        replay->sound = replay->done;
    }
    return ok;
}

void replay_remember(const Replay *replay, JudgedRun *run) {
    const Ledger *ledger = &replay->ledger;
    size_t length = ledger->trace->length;
    *run = (JudgedRun){allocate(length, sizeof(uintptr_t)),
                       allocate(ledger->live_count, sizeof(Payload)), ledger->live_count,
                       replay->heap.size};
    memcpy(run->results, channel_results(replay->worker.arena->mailbox, length),
           length * sizeof(uintptr_t));
    for (size_t i = 0; i < ledger->live_count; i++) {
        run->live[i] = ledger->live[i];
    }
}

void judged_run_free(JudgedRun *run) {
    free(run->results);
    free(run->live);
}

bool replay_repeats(Replay *replay, const JudgedRun *run) {
    Mailbox *mailbox = replay->worker.arena->mailbox;
    const Config *config = replay->judge->config;
    size_t length = replay->worker.job.trace->length;
    Heap heap = replay->heap;
    heap.size = run->heap_size;
    Ledger ledger = {.live = run->live, .live_count = run->live_count};
    bool repeats =
        run->results != NULL && replay->worker.state == WORKER_READY && mailbox->done == length &&
        !mailbox->lost_data && mailbox->heap.size == heap.size &&
        memcmp(run->results, channel_results(mailbox, length), length * sizeof(uintptr_t)) == 0 &&
        (config->layout == LAYOUT_ANY ||
         invariants_check(&replay->walk, &heap, &ledger, config->coalescing, &(Failure){0}));
    replay->done = repeats ? length : replay->done;
    return repeats;
}

bool replay_advance(Replay *replay, size_t until, Depth depth, Failure *failure) {
    const Trace *trace = replay->worker.job.trace;
    assert(until <= trace->length);
    while (replay->done < until) {
        size_t stop = replay_next_stop(replay, until);
        bool ends_heap = stop == trace->length || trace->requests[stop].kind == REQUEST_INIT;
        worker_order(&replay->worker, ORDER_RUN, stop);
        if (!replay_judge(replay, stop, ends_heap ? DEPTH_CONTENTS : depth, failure)) {
            return false;
        }
    }
    return true;
}
