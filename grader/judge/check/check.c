/* Runs a whole trace, checks its heap as often as time allows, and narrows a failure down to the
 * first request that is wrong. */
#include "judge/check/check.h"

#include "common/base/memory.h"

/* What a check costs, in blocks read. Each request earns a fixed amount of checking, which
 * keeps the total linear however large the heap grows. */
#define BYTES_PER_BLOCK_READ 256
#define BLOCK_READS_PER_REQUEST 16
#define BLOCK_READS_PER_SHORT_REQUEST 2048
#define SHORTEST_STRETCH 32

/* Each pass of find_first_bad_request cuts the stretch in doubt into this many pieces. */
#define PIECES 32

/* Checks the heap after the next request, and its contents too if that has been earned. */
static bool check_next_request(Replay *replay, Failure *failure) {
    size_t earned = (replay->done + 1 - replay->sound) * BLOCK_READS_PER_SHORT_REQUEST;
    bool affordable = replay->payloads.live_bytes / BYTES_PER_BLOCK_READ <= earned ||
                      replay->payloads.trace->has_sparse_requests;
    return replay_advance(replay, replay->done + 1, affordable ? DEPTH_CONTENTS : DEPTH_ADDRESSES,
                          failure);
}

/* Runs as many requests as earn one full check, and makes that check. */
static bool check_next_stretch(Replay *replay, size_t until, Failure *failure) {
    const Payloads *payloads = &replay->payloads;
    size_t cost = larger(replay->blocks.count, payloads->live_count) +
                  payloads->live_bytes / BYTES_PER_BLOCK_READ;
    size_t stretch = larger(SHORTEST_STRETCH, cost / BLOCK_READS_PER_REQUEST);
    return replay_advance(replay, smaller(replay->done + stretch, until), DEPTH_CONTENTS, failure);
}

static bool check_up_to(Replay *replay, size_t until, bool in_stretches, Failure *failure) {
    bool ok = true;
    while (ok && replay->done < until) {
        ok = in_stretches ? check_next_stretch(replay, until, failure)
                          : check_next_request(replay, failure);
    }
    return ok;
}

/* Runs from the start to the last sound state, and on to the known failure in pieces.
 * Returns true if nothing fails this time. */
static bool run_again(Replay *replay, size_t sound, const Failure *known, Failure *found) {
    size_t piece = (known->op - sound) / PIECES + 1;
    bool ok = replay_advance(replay, sound, DEPTH_CONTENTS, found);
    while (ok && replay->done < known->op) {
        ok =
            replay_advance(replay, smaller(replay->done + piece, known->op), DEPTH_CONTENTS, found);
    }
    if (ok && known->fault == FAULT_HANG) {
        *found = *known; /* Waiting for it again would tell us nothing new. */
        return false;
    }
    return ok && replay_advance(replay, known->op + 1, DEPTH_CONTENTS, found);
}

/* A failure that is found late, a crash above all, may only follow from earlier damage.
 * Narrows it down to a request that began with a sound heap. */
static void find_first_bad_request(Judge *judge, TraceResult *result, size_t sound) {
    Failure *known = &result->failure;
    while (known->op > sound && known->fault != FAULT_TOO_SLOW) {
        Replay replay;
        Failure found;
        replay_check(&replay, judge, &result->entry->trace);
        bool closer = !run_again(&replay, sound, known, &found) &&
                      (found.op < known->op || replay.sound > sound);
        sound = replay.sound;
        replay_finish(&replay, closer ? &result->output : NULL);
        if (!closer) {
            known->approximate = true;
            return;
        }
        *known = found;
    }
}

/* Damage can come and go between two checks of a long trace. So once it has failed, its first
 * requests are checked one by one: the earliest failure is the easiest to understand. */
static void check_start_closely(Judge *judge, TraceResult *result, size_t *sound) {
    Replay replay;
    Failure found;
    replay_check(&replay, judge, &result->entry->trace);
    bool failed = !check_up_to(&replay, smaller(result->failure.op, SHORT_TRACE), false, &found);
    if (failed) {
        result->failure = found;
        *sound = replay.sound;
    }
    replay_finish(&replay, failed ? &result->output : NULL);
}

static bool is_long(const Trace *trace) {
    return trace->length - 1 > SHORT_TRACE;
}

static void count_blocks(Usage *usage, const Blocks *blocks) {
    size_t in_blocks = 0;
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        Use use = USE_PADDING;
        if (!block->is_used) {
            use = i + 2 == blocks->count ? USE_END : USE_HOLES;
        }
        size_t size = block->size - (block->is_used ? WORD : 0);
        usage->bytes[use] += size;
        in_blocks += size;
    }
    usage->bytes[USE_PADDING] -= usage->bytes[USE_PAYLOAD];
    usage->bytes[USE_HEADERS] = usage->heap_size - in_blocks;
}

static void count_gaps(Usage *usage, const Payloads *payloads) {
    size_t top = 0;
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        if (live->size > 0) {
            top = larger(top, live->offset + live->size);
        }
    }
    usage->bytes[USE_GAPS] = top - usage->bytes[USE_PAYLOAD];
    usage->bytes[USE_END] = usage->heap_size - top;
}

/* The heap must just have been checked, and found sound. */
static void usage_count(Usage *usage, const Replay *replay) {
    *usage = (Usage){.request = replay->done - 1, .heap_size = replay->heap.size};
    usage->bytes[USE_PAYLOAD] = replay->payloads.live_bytes;
    if (replay->judge->config->layout == LAYOUT_BLOCKINFO) {
        count_blocks(usage, &replay->blocks);
    } else {
        count_gaps(usage, &replay->payloads);
    }
}

static bool run_whole(Replay *replay, Judge *judge, TraceResult *result) {
    const Trace *trace = &result->entry->trace;
    result->failure = (Failure){0};
    if (trace->has_sparse_requests) {
        arena_release_heap(&judge->arena); /* Or it would hold what an earlier trace left. */
    }
    replay_check(replay, judge, trace);
    trace_peak(trace, judge->config->heap_limit, &result->peak.request);
    if (!check_up_to(replay, result->peak.request + 1, is_long(trace), &result->failure)) {
        return false;
    }
    usage_count(&result->peak, replay);
    return check_up_to(replay, trace->length, is_long(trace), &result->failure);
}

void judge_trace(Judge *judge, TraceResult *result) {
    const Trace *trace = &result->entry->trace;
    if (trace->uses_realloc && !judge->submission->has_realloc) {
        result->verdict = TRACE_SKIPPED;
        return;
    }
    cpu_settle();
    Replay replay;
    bool passed = run_whole(&replay, judge, result);
    /* An earlier trace may have left something behind, so only a new worker's failure counts. */
    if (!passed && replay.is_reused && result->failure.fault != FAULT_TOO_SLOW) {
        replay_stop(&replay, NULL);
        passed = run_whole(&replay, judge, result);
    }
    result->verdict = passed ? TRACE_PASSED : TRACE_FAILED;
    result->peak_payload = replay.payloads.peak_bytes;
    result->heap_size = replay.largest_heap;
    size_t sound = replay.sound;
    bool head_had_prev = replay.blocks.head_with_prev != 0;
    replay_finish(&replay, &result->output);
    if (!passed) {
        if (is_long(trace) && result->failure.fault != FAULT_TOO_SLOW) {
            check_start_closely(judge, result, &sound);
        }
        find_first_bad_request(judge, result, sound);
        if (head_had_prev && result->failure.fault != FAULT_TOO_SLOW) {
            blame_head_prev(judge, trace, &result->failure);
        }
        judge_stop_spare_worker(judge); /* It has served to look closer, but may be damaged. */
    }
    cpu_release();
}
