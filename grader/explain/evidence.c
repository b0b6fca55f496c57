#include "explain/evidence.h"

#include <string.h>

#include "base/memory.h"

/* Tracing is slow, and the verdict does not wait on it. */
#define TIME_LIMIT (5 * SECOND)

/* Long enough to see a loop go round many times. */
#define WATCH_A_HANG (30 * MILLISECOND)

static bool is_bad_access(const Failure *failure) {
    return failure->fault == FAULT_PAST_BREAK || failure->fault == FAULT_BEFORE_HEAP;
}

static void set_watches(Trail *trail, const Failure *failure) {
    trail->request = failure->op;
    trail->stop_at_stray = is_bad_access(failure);
    trail->watch_count = smaller(failure->suspect_count, MAX_WATCHES);
    for (size_t i = 0; i < trail->watch_count; i++) {
        trail->watches[i].offset = failure->suspects[i].offset;
    }
}

static size_t word_or_zero(const Heap *heap, size_t offset) {
    bool inside = offset % WORD == 0 && offset < heap->size && heap->size - offset >= WORD;
    return inside ? heap_word(heap, offset) : 0;
}

static void note_payloads(Evidence *evidence, const Ledger *ledger, const Failure *known) {
    for (const Payload *live = ledger->live; live < ledger->live + ledger->live_count; live++) {
        for (size_t i = 0; i < known->suspect_count; i++) {
            evidence->was_payload[i] |= known->suspects[i].offset - live->offset < live->size;
        }
    }
}

static void collect(Evidence *evidence, const Replay *replay, const Failure *known) {
    const Mailbox *mailbox = replay->worker.arena->mailbox;
    const Ledger *ledger = &replay->ledger;
    evidence->after = snapshot_take(replay, known->block);
    evidence->died = replay->worker.state != WORKER_READY;
    evidence->has_argument = ledger->had_argument;
    evidence->has_result = ledger->has_result;
    evidence->argument = ledger->argument;
    evidence->result = ledger->result;
    evidence->heap_began = replay->last_init;
    evidence->trail = mailbox->trail;
    evidence->last_words = mailbox->last_words;
    for (size_t i = 0; i < MAX_WATCHES; i++) {
        evidence->watched_words[i] = word_or_zero(&replay->heap, known->suspects[i].offset);
    }
    for (size_t i = 0; i < LOADS_KEPT; i++) {
        evidence->loaded_words[i] = word_or_zero(&replay->heap, evidence->trail.loads[i]);
    }
}

/* The tracer ends a stray access with a signal of its own. */
static bool is_same(const Failure *known, const Failure *found) {
    return strcmp(failure_kind(known), failure_kind(found)) == 0 ||
           (is_bad_access(known) && found->fault == FAULT_SIGNAL);
}

void evidence_gather(Evidence *evidence, Judge *judge, const TraceResult *result,
                     const char *library) {
    const Failure *known = &result->failure;
    *evidence = (Evidence){.rerun = RERUN_DIFFERENT};
    Job job = judge_job(judge, &result->entry->trace);
    job.library = library;
    job.patience = job.time_limit = TIME_LIMIT;
    Replay replay;
    Failure found = {0};
    replay_start(&replay, judge, &job);
    set_watches(&judge->arena.mailbox->trail, known);
    if (replay_advance(&replay, known->op, DEPTH_ADDRESSES, &found)) {
        if (job.trace->requests[known->op].kind != REQUEST_INIT) {
            evidence->before = snapshot_take(&replay, known->block);
            note_payloads(evidence, &replay.ledger, known);
        }
        replay.worker.job.patience = known->fault == FAULT_HANG ? WATCH_A_HANG : TIME_LIMIT;
        if (!replay_advance(&replay, known->op + 1, DEPTH_CONTENTS, &found) &&
            is_same(known, &found)) {
            evidence->rerun = RERUN_SAME;
            collect(evidence, &replay, known);
        }
    } else if (found.fault == FAULT_TOO_SLOW) {
        evidence->rerun = RERUN_TOO_SLOW;
    }
    replay_stop(&replay, NULL);
}

void evidence_free(Evidence *evidence) {
    snapshot_free(&evidence->before);
    snapshot_free(&evidence->after);
}
