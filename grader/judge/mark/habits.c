/* Reads the habits from single calls, or in an own layout from whole traces. */
#include "judge/mark/marking.h"

#include "common/base/memory.h"

/* ---- In single calls ----
 * A call has the chance to show a habit only if any allocator that has the habit might show it
 * there. */

/* The size of the longest run of free neighbours. */
static size_t longest_free_run(const Blocks *blocks) {
    size_t longest = 0;
    size_t run = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        run = blocks->items[i].is_used ? 0 : run + blocks->items[i].size;
        longest = larger(longest, run);
    }
    return longest;
}

static void note_malloc(Case *one, const Call *call, const Block *given, const Profile *profile) {
    const Blocks *before = &call->before->blocks;
    size_t needed = profile_block_for(profile, call->request.size);
    const Block *old = block_holding(before, given->offset);
    bool has_grown = call->after.size > before->heap_size;
    bool is_in_a_hole = old != NULL && old != &before->items[before->count - 1];

    /* Taking the heap's last block shows nothing either way, unless the heap grew for it. */
    bool a_block_fits = tightest_fit(before, needed) != NULL;
    bool last_block_fits = free_size_at(before, before->count - 1) >= needed;
    if (a_block_fits && (has_grown || !last_block_fits)) {
        one->chances |= HABIT_REUSE;
    }
    if (is_in_a_hole) {
        one->habits |= HABIT_REUSE;
    }

    size_t room = has_grown ? call->after.size - WORD - given->offset : 0;
    if (old != NULL && !has_grown) {
        room = old->size;
    }
    if (room >= needed + profile_smallest_block(profile)) {
        one->chances |= HABIT_SPLIT;
    }
    /* A call that fails may have written the rest's header, and left its own size as it was. */
    size_t rest = given->offset + needed;
    bool wrote_rest = !one->passed && needed < room &&
                      heap_read_tag(&call->after, rest) / WORD == (room - needed) / WORD;
    if (given->size < room || wrote_rest) {
        one->habits |= HABIT_SPLIT;
    }

    bool only_a_run_fits = !a_block_fits && longest_free_run(before) >= needed;
    if (only_a_run_fits) {
        one->chances |= HABIT_MERGE;
        one->habits |= has_grown ? 0 : HABIT_MERGE;
    }
}

void habits_note(Case *one, const Call *call, const Block *given, size_t block_count,
                 const Profile *profile) {
    if (profile->format->kind != FORMAT_BLOCKINFO) {
        return; /* A format that is only assumed must cost no points, so the probes decide. */
    }
    const Blocks *before = &call->before->blocks;
    if (call->request.kind == REQUEST_MALLOC) {
        note_malloc(one, call, given, profile);
    }
    bool has_merged = block_count < before->count;
    if (call->request.kind != REQUEST_REALLOC && has_merged) {
        one->habits |= HABIT_MERGE;
    }
}

/* ---- By probes ----
 * In an own layout, one call does not show for sure whether it split or merged. But the addresses
 * that many calls return do. A habit is lacking if the heap grows for want of it with large blocks,
 * and no smaller size shows it either. The sizes lie just below powers of two, so that rounding up
 * does not matter. */

#define PIECE_COUNT 64
#define LATE_FREES 600 /* Merging may be put off for so many. */
#define PROBE_TIME_LIMIT (250 * MILLISECOND)

/* Each size is this many times smaller than the last. */
#define SIZE_STEP 16
#define SIZE_COUNT 3

typedef struct {
    Judge *judge;
    size_t whole, piece; /* a large request, and a small one */
} Prober;

typedef enum {
    SIGN_NONE,
    SIGN_LACKING,
    SIGN_SHOWN
} Sign;

/* One run. A trace that fails gives no sign, unless it ran out of memory. */
typedef struct {
    bool passed, gave_up;
    size_t growth; /* of the heap, from the request that was asked for on */
    uintptr_t results[2 * (PIECE_COUNT + LATE_FREES + 1)];
} Probe;

static void add_equal_mallocs(Trace *trace, size_t count, size_t size) {
    for (size_t i = 0; i < count; i++) {
        trace_add_malloc(trace, size);
    }
}

/* Frees the last `count` payloads that were allocated, before `spared` others. */
static void add_frees(Trace *trace, size_t count, bool backwards, size_t spared) {
    size_t end = trace->slot_count - spared;
    for (size_t i = 0; i < count; i++) {
        size_t slot = backwards ? end - 1 - i : end - count + i;
        trace_add(trace, (Request){.kind = REQUEST_FREE, .slot = (uint32_t)slot}, 0);
    }
}

static Probe run_probe(const Prober *prober, Trace *trace, size_t from) {
    Job job = judge_job(prober->judge, trace);
    job.mode = MODE_TIMED; /* Nothing is filled, so large requests cost nothing. */
    job.time_limit = PROBE_TIME_LIMIT;
    Replay replay;
    Failure failure = {0};
    Probe probe = {0};
    replay_start(&replay, prober->judge, &job);
    bool got_there = replay_advance(&replay, from, DEPTH_ADDRESSES, &failure);
    size_t before = replay.heap.size;
    probe.passed = got_there && replay_advance(&replay, trace->length, DEPTH_ADDRESSES, &failure);
    probe.gave_up =
        got_there && (failure.fault == FAULT_NULL_RESULT || failure.fault == FAULT_OUT_OF_MEMORY);
    probe.growth = replay.heap.size - before;
    for (size_t i = 0; i < trace->length; i++) {
        probe.results[i] = worker_result(&replay.worker, i);
    }
    if (probe.passed) {
        replay_finish(&replay, NULL);
    } else {
        replay_stop(&replay, NULL);
    }
    trace_free(trace);
    return probe;
}

static Sign sign_of(const Probe *probe, bool is_shown, bool is_lacking) {
    if (!probe->passed) {
        return probe->gave_up ? SIGN_LACKING : SIGN_NONE;
    }
    if (is_shown) {
        return SIGN_SHOWN;
    }
    return is_lacking ? SIGN_LACKING : SIGN_NONE;
}

/* How many of `count` results lie in the payload of `size` bytes at `start`. */
static size_t count_inside(const uintptr_t results[], size_t count, uintptr_t start, size_t size) {
    size_t inside = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_within(results[i], start, size)) {
            inside++;
        }
    }
    return inside;
}

static Sign probe_reuse(const Prober *prober) {
    Trace trace = trace_start();
    size_t size = prober->whole / 4;
    for (size_t round = 0; round < PIECE_COUNT; round++) {
        add_equal_mallocs(&trace, 1, size);
        add_frees(&trace, 1, false, 0);
    }
    Probe probe = run_probe(prober, &trace, 3);
    uintptr_t lowest = UINTPTR_MAX;
    uintptr_t highest = 0;
    for (size_t round = 0; round < PIECE_COUNT; round++) {
        lowest = smaller(lowest, probe.results[1 + 2 * round]);
        highest = larger(highest, probe.results[1 + 2 * round]);
    }
    /* Not by the growth, since an allocator may take all its memory at the start. */
    bool moves_on = highest - lowest > PIECE_COUNT * size / 2;
    return sign_of(&probe, !moves_on, moves_on);
}

static Sign probe_splitting(const Prober *prober) {
    size_t count = PIECE_COUNT / 4;
    Trace trace = trace_start();
    add_equal_mallocs(&trace, 1, prober->whole);
    add_frees(&trace, 1, false, 0);
    size_t from = trace.length;
    add_equal_mallocs(&trace, count, prober->piece);
    Probe probe = run_probe(prober, &trace, from);
    size_t inside = count_inside(probe.results + from, count, probe.results[1], prober->whole);
    return sign_of(&probe, inside > 1, probe.growth > count * prober->piece / 2);
}

/* Sets `rises` to whether the pieces were handed out from low addresses to high ones. */
static Sign probe_merging_in_order(const Prober *prober, bool backwards, bool *rises) {
    size_t size = prober->whole / 4;
    Trace trace = trace_start();
    add_equal_mallocs(&trace, PIECE_COUNT, prober->piece);
    add_equal_mallocs(&trace, LATE_FREES, 1);
    add_frees(&trace, PIECE_COUNT, backwards, LATE_FREES);
    add_frees(&trace, LATE_FREES, false, 0);
    size_t from = trace.length;
    add_equal_mallocs(&trace, 1, size);
    Probe probe = run_probe(prober, &trace, from);
    *rises = probe.results[1] < probe.results[2];
    size_t covered = count_inside(probe.results + 1, PIECE_COUNT, probe.results[from], size);
    return sign_of(&probe, covered > PIECE_COUNT / 8, probe.growth > size / 2);
}

static Sign probe_merging(const Prober *prober) {
    Sign forwards = probe_merging_in_order(prober, false, &(bool){false});
    if (forwards != SIGN_LACKING) {
        return forwards;
    }
    return probe_merging_in_order(prober, true, &(bool){false}) == SIGN_SHOWN ? SIGN_SHOWN
                                                                              : SIGN_LACKING;
}

/* Freeing from low addresses to high ones merges each block with the preceding one. */
static MergesWith side_of_merging(const Prober *prober) {
    bool rises = true;
    Sign forwards = probe_merging_in_order(prober, false, &rises);
    Sign backwards = probe_merging_in_order(prober, true, &rises);
    if (forwards == SIGN_NONE || backwards == SIGN_NONE || forwards == backwards) {
        return MERGES_WITH_EITHER;
    }
    return (forwards == SIGN_SHOWN) == rises ? MERGES_WITH_PRECEDING : MERGES_WITH_FOLLOWING;
}

static bool lacks(Judge *judge, size_t whole, Sign (*probe)(const Prober *)) {
    for (size_t step = 0; step < SIZE_COUNT && whole >= PIECE_COUNT; step++, whole /= SIZE_STEP) {
        Prober prober = {judge, whole, whole / PIECE_COUNT};
        Sign sign = probe(&prober);
        if (sign == SIGN_SHOWN || (step == 0 && sign == SIGN_NONE)) {
            return false;
        }
    }
    return true;
}

unsigned probe_lacking_habits(Judge *judge, MergesWith *merges_with) {
    size_t whole = smaller(MIB, judge->config->heap_limit / 16) / 10 * 9;
    if (lacks(judge, whole, probe_reuse)) {
        return HABIT_REUSE | HABIT_SPLIT | HABIT_MERGE;
    }
    Prober prober = {judge, whole, whole / PIECE_COUNT};
    *merges_with = side_of_merging(&prober);
    return (lacks(judge, whole, probe_splitting) ? HABIT_SPLIT : 0) |
           (lacks(judge, whole, probe_merging) ? HABIT_MERGE : 0);
}
