#include "mdriver/check/internal.h"

#include "base/memory.h"

/* Room for the records beside a payload. A gap must have this to spare to count as large enough. */
#define SLACK 48

/* Stepping through more requests than this would keep the student waiting. */
#define MOST_REQUESTS 100000

/* The 64 bits that hold this word's. */
static uint64_t bits_around(const Ledger *ledger, size_t word) {
    return word / 64 < ledger->taken_length ? ledger->taken[word / 64] : 0;
}

static bool is_word_taken(const Ledger *ledger, size_t word) {
    return (bits_around(ledger, word) >> word % 64 & 1) != 0;
}

/* The offset of the first payload byte from `offset` on, or `end`. */
static size_t next_taken(const Ledger *ledger, size_t offset, size_t end) {
    size_t word = round_up(offset, WORD) / WORD;
    while (word * WORD < end && !is_word_taken(ledger, word)) {
        bool all_64_are_free = word % 64 == 0 && bits_around(ledger, word) == 0;
        word += all_64_are_free ? 64 : 1;
    }
    return smaller(word * WORD, end);
}

/* Looks at the gaps that lay between the payloads when the heap grew. */
static Reason reason_to_grow(const Ledger *ledger, size_t old_heap) {
    size_t usable = 0;
    for (const Payload *live = ledger->live; live < ledger->live + ledger->live_count; live++) {
        size_t end = live->offset + live->size;
        if (live->size == 0 || end >= old_heap) {
            continue;
        }
        size_t gap = next_taken(ledger, end, old_heap) - end;
        if (gap >= ledger->result.size + SLACK) {
            return GREW_PAST_A_GAP;
        }
        usable += gap > SLACK ? gap : 0;
    }
    bool had_much_in_pieces = usable > ledger->result.size && usable > old_heap / 16;
    return had_much_in_pieces ? GREW_PAST_PIECES : GREW_WHEN_FULL;
}

/* Looks at what lay behind the payload that mm_realloc moved. */
static Reason reason_to_move(const Ledger *ledger, size_t old_heap) {
    const Payload *old = &ledger->argument;
    size_t blocker = next_taken(ledger, old->offset + old->size, old_heap);
    if (blocker >= old->offset + ledger->result.size + SLACK) {
        return MOVED_FROM_ROOM;
    }
    for (const Payload *live = ledger->live; live < ledger->live + ledger->live_count; live++) {
        if (live->offset == blocker && live->request != ledger->last) {
            return live->request > old->request ? MOVED_BY_NEWCOMER : MOVED_BY_NEIGHBOUR;
        }
    }
    bool was_last = blocker == old_heap || ledger->result.offset + ledger->result.size > old_heap;
    return was_last ? MOVED_FROM_END : MOVED_FROM_ROOM;
}

static void count_request(Growth *found, const Ledger *ledger, size_t old_heap, size_t growth) {
    bool stayed = ledger->had_argument && ledger->result.offset == ledger->argument.offset;
    bool moved = ledger->had_argument && !stayed && ledger->result.size > ledger->argument.size;
    bool is_of_interest = growth > 0 || moved;
    if (!ledger->has_result || !is_of_interest) {
        return;
    }
    Reason reason = GREW_WHEN_FULL;
    if (!stayed) {
        reason = moved ? reason_to_move(ledger, old_heap) : reason_to_grow(ledger, old_heap);
    }
    found->by[reason].count++;
    found->by[reason].growth += growth;
    if (growth >= found->by[reason].most) {
        found->by[reason].most = growth;
        found->by[reason].example = ledger->last;
    }
}

/* The worker stops at each request that grows the heap, so only a stretch's last one can have. */
static bool count_stretch(Growth *found, Replay *replay) {
    const Job *job = &replay->worker.job;
    size_t old_heap = replay->heap.size;
    bool ok = worker_order(&replay->worker, ORDER_RUN_TO_GROWTH, job->trace->length);
    News news = worker_news(&replay->worker);
    size_t done = smaller(news.done, job->trace->length);
    ok &= heap_set_size(&replay->heap, news.heap_size);
    ok &= done > replay->done;
    for (; ok && replay->done < done; replay->done++) {
        ledger_begin(&replay->ledger, replay->done);
        uintptr_t result = worker_result(&replay->worker, replay->done);
        ok = ledger_finish(&replay->ledger, &replay->heap, result, false, &(Failure){0});
        size_t growth = replay->heap.size - smaller(old_heap, replay->heap.size);
        count_request(found, &replay->ledger, old_heap, replay->done + 1 == done ? growth : 0);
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
