/* mm_free is given a pointer that is no live payload. It must leave the heap as it is, and then
 * return or abort, as the course says. */
#include "judge/check/internal.h"

#include <signal.h>

#include "common/base/memory.h"

static const char *what_is_bad(const Request *request) {
    switch (request->variant) {
    case VARIANT_AGAIN:
        return "was freed before";
    case VARIANT_MISALIGNED:
        return "is not aligned";
    case VARIANT_INSIDE:
        return "points into the middle of a payload";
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

bool bad_free_judge(Replay *replay, Failure *failure) {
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
