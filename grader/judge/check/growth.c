/* Runs a trace again, to find why each request grew the heap or moved a payload. */
#include "judge/check/check.h"

#include "common/base/memory.h"
#include "judge/check/replay.h"

/* Room for the records beside a payload. A gap must have this to spare to count as large enough. */
#define SLACK 48

/* Stepping through more requests than this would keep the student waiting. */
#define MOST_REQUESTS 100000

/* It is a prime, so that it keeps step with no pattern of a trace. */
#define SAMPLE_EVERY 31

/* The 64 bits that hold this word's. */
static uint64_t bits_around(const Payloads *payloads, size_t word) {
    return word / 64 < payloads->taken_length ? payloads->taken[word / 64] : 0;
}

static bool is_word_taken(const Payloads *payloads, size_t word) {
    return (bits_around(payloads, word) >> word % 64 & 1) != 0;
}

/* The offset of the first payload byte from `offset` on, or `end`. */
static size_t next_taken(const Payloads *payloads, size_t offset, size_t end) {
    size_t word = round_up(offset, WORD) / WORD;
    while (word * WORD < end && !is_word_taken(payloads, word)) {
        bool all_64_are_free = word % 64 == 0 && bits_around(payloads, word) == 0;
        word += all_64_are_free ? 64 : 1;
    }
    return smaller(word * WORD, end);
}

/* Looks at the gaps that lay between the payloads when the heap grew. */
static Reason reason_to_grow(const Payloads *payloads, size_t old_heap) {
    size_t usable = 0;
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        size_t end = live->offset + live->size;
        if (live->size == 0 || end >= old_heap) {
            continue;
        }
        size_t gap = next_taken(payloads, end, old_heap) - end;
        if (gap >= payloads->result.size + SLACK) {
            return GREW_PAST_A_GAP;
        }
        usable += gap > SLACK ? gap : 0;
    }
    bool had_much_in_pieces = usable > payloads->result.size && usable > old_heap / 16;
    return had_much_in_pieces ? GREW_PAST_PIECES : GREW_WHEN_FULL;
}

/* Looks at what lay behind the payload that mm_realloc moved. */
static Reason reason_to_move(const Payloads *payloads, size_t old_heap) {
    const Payload *old = &payloads->argument;
    size_t blocker = next_taken(payloads, old->offset + old->size, old_heap);
    if (blocker >= old->offset + payloads->result.size + SLACK) {
        return MOVED_FROM_ROOM;
    }
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        if (live->offset == blocker && live->request != payloads->last) {
            return live->request > old->request ? MOVED_BY_NEWCOMER : MOVED_BY_NEIGHBOUR;
        }
    }
    bool was_last =
        blocker == old_heap || payloads->result.offset + payloads->result.size > old_heap;
    return was_last ? MOVED_FROM_END : MOVED_FROM_ROOM;
}

/* Whether the last payload went into a gap though a clearly tighter one was large enough. */
static bool passed_over_tighter_gap(const Payloads *payloads, size_t heap_size) {
    const Payload *new = &payloads->result;
    size_t taken = new->size;
    size_t tightest = heap_size;
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        size_t end = smaller(live->offset + live->size, heap_size);
        size_t gap = live->size > 0 ? next_taken(payloads, end, heap_size) - end : 0;
        if (live->offset == new->offset || end + gap == new->offset) {
            taken += gap;
        } else if (gap >= new->size + SLACK) {
            tightest = smaller(tightest, gap);
        }
    }
    return tightest + SLACK < taken;
}

static void count_request(Growth *found, const Payloads *payloads, size_t old_heap, size_t growth) {
    bool is_placed_by_search = payloads->has_result && !payloads->had_argument && growth == 0;
    if (is_placed_by_search && payloads->last % SAMPLE_EVERY == 0) {
        found->fits++;
        found->loose_fits += passed_over_tighter_gap(payloads, old_heap) ? 1 : 0;
    }
    bool stayed = payloads->had_argument && payloads->result.offset == payloads->argument.offset;
    bool moved =
        payloads->had_argument && !stayed && payloads->result.size > payloads->argument.size;
    bool is_of_interest = growth > 0 || moved;
    if (!payloads->has_result || !is_of_interest) {
        return;
    }
    Reason reason = GREW_WHEN_FULL;
    if (!stayed) {
        reason = moved ? reason_to_move(payloads, old_heap) : reason_to_grow(payloads, old_heap);
    }
    found->by[reason].count++;
    found->by[reason].growth += growth;
    if (growth >= found->by[reason].most) {
        found->by[reason].most = growth;
        found->by[reason].example = payloads->last;
    }
}

/* The worker stops at each request that grows the heap, so only a stretch's last one can have. */
static bool count_stretch(Growth *found, Replay *replay) {
    const Job *job = &replay->worker.job;
    size_t old_heap = replay->heap.size;
    bool ok = worker_order(&replay->worker, ORDER_RUN_TO_GROWTH, job->trace->length);
    Status status = worker_status(&replay->worker);
    size_t done = smaller(status.done, job->trace->length);
    ok &= heap_set_size(&replay->heap, status.heap_size);
    ok &= done > replay->done;
    for (; ok && replay->done < done; replay->done++) {
        payloads_begin(&replay->payloads, replay->done);
        uintptr_t result = worker_result(&replay->worker, replay->done);
        ok = payloads_finish(&replay->payloads, &replay->heap, result, false, &(Failure){0});
        size_t growth = replay->heap.size - smaller(old_heap, replay->heap.size);
        count_request(found, &replay->payloads, old_heap, replay->done + 1 == done ? growth : 0);
    }
    return ok && replay->done < job->trace->length;
}

Growth growth_measure(Judge *judge, const Trace *trace) {
    Replay replay;
    Growth found = {0};
    cpu_settle();
    replay_check(&replay, judge, trace);
    while (trace->length <= MOST_REQUESTS && count_stretch(&found, &replay)) {
    }
    replay_stop(&replay, NULL);
    cpu_release();
    return found;
}
