/* Implements timing_run on Linux: times an allocator against the yardstick. */
#include "judge/score/score.h"

#include <math.h>
#include <stdlib.h>

#include "common/base/memory.h"
#include "common/base/progress.h"

/* Batches of rounds are run until the odd and the even rounds agree on the speed. */
#define ROUNDS_IN_BATCH 14
#define MOST_ROUNDS 56
#define MOST_NOISE 0.03

/* Even two rounds on a busy machine give the speed to within this factor. */
#define ROUGH_FACTOR 1.5

/* On a busy machine the yardstick, with its large heap, slows more than other allocators
 * do. No number of rounds evens that out, so it is reported. */
#define BUSY_WALL_TIME_PER_CPU_TIME 1.5
#define BUSY_FACTOR 1.1

/* A slow trace gets fewer runs: it is long enough to be steady, and far from full marks. */
#define TRACE_BUDGET (200 * MILLISECOND)

typedef struct {
    int64_t cpu, wall;
} Sample;

static const Sample no_sample = {INT64_MAX, INT64_MAX};

typedef struct {
    TraceResult *result;
    size_t yardstick_heap;             /* as in the last round; a guess before the first */
    size_t turns;                      /* orders that one run takes */
    Sample best[2], yardstick_best[2]; /* of the even rounds, and of the odd ones */
    int64_t spent;                     /* in this batch */
    JudgedRun judged;
} Timed;

typedef struct {
    Judge *judge;
    Replay replay; /* the submission's */
    size_t room;   /* the heap limit of the submission's worker */
    Arena yardstick_arena;
    Worker yardstick;
    size_t round;
    bool exact_cpu_clock;
    Sample turn;  /* what an order costs when there is nothing to do */
    Sample total; /* of all the submission's runs */
} Timer;

Arena yardstick_arena_create(const Judge *judge) {
    return arena_create(arena_affordable(YARDSTICK_HEAPS * judge->config->heap_limit),
                        judge->arena.longest_trace);
}

void require_yardstick_had_room(const Judge *judge, const Worker *yardstick) {
    const Arena *arena = yardstick->arena;
    if (worker_status(yardstick).sbrk_refused &&
        arena->heap_capacity < YARDSTICK_HEAPS * judge->config->heap_limit) {
        fatal("the yardstick allocator needs more than the %zu MiB that this system's limits leave "
              "it. Raise ulimit -v and ulimit -f",
              arena->heap_capacity / MIB);
    }
}

static void keep_best(Sample *best, Sample sample) {
    if (sample.cpu < best->cpu) {
        best->cpu = sample.cpu;
    }
    if (sample.wall < best->wall) {
        best->wall = sample.wall;
    }
}

static Job timed_job(const Timer *timer, const Trace *trace, size_t heap_limit, size_t prefault) {
    Job job = judge_job(timer->judge, trace);
    job.mode = MODE_TIMED;
    job.heap_limit = heap_limit;
    job.prefault = prefault;
    return job;
}

static Job yardstick_job(const Timer *timer, const Timed *timed) {
    Job job = timed_job(timer, &timed->result->entry->trace, timer->yardstick_arena.heap_capacity,
                        smaller(timed->yardstick_heap, timer->yardstick_arena.heap_capacity));
    job.program = timer->judge->kit->yardstick_worker;
    job.library = timer->judge->kit->yardstick;
    job.patience = job.time_limit = 60 * SECOND;
    job.deadline = 0;
    job.low_heap = false;
    return job;
}

static Sample run_yardstick(Timer *timer, size_t until) {
    Worker *worker = &timer->yardstick;
    int64_t cpu = worker_cpu_time(worker);
    int64_t wall = clock_now();
    if (!worker_order(worker, ORDER_RUN, until)) {
        fatal("the yardstick allocator failed (status %d)", worker->code);
    }
    wall = clock_now() - wall;
    return (Sample){worker_cpu_time(worker) - cpu, wall};
}

static void time_yardstick(Timer *timer, Timed *timed) {
    Job job = yardstick_job(timer, timed);
    Arena *arena = &timer->yardstick_arena;
    arena_wipe_heap(arena, job.prefault); /* As for the submission, to warm the caches. */
    worker_reuse(&timer->yardstick, &job);
    keep_best(&timed->yardstick_best[timer->round % 2], run_yardstick(timer, job.trace->length));
    /* The trace is done, so this order measures only the cost of a turn. */
    keep_best(&timer->turn, run_yardstick(timer, job.trace->length));
    require_yardstick_had_room(timer->judge, &timer->yardstick);
    timed->yardstick_heap =
        smaller(worker_status(&timer->yardstick).heap_size, 16 * timed->result->peak_payload + MIB);
}

/* A worker runs each trace only once, and starts with wiped memory. So it cannot reuse answers
 * from an earlier run. */
static void prepare_worker(Timer *timer, const Job *job) {
    Arena *arena = &timer->judge->arena;
    if (timer->replay.is_running) {
        arena_wipe_heap(arena, job->prefault);
    } else {
        arena_wipe_heap(arena, timer->room);
        arena_wipe_channel(arena);
    }
    replay_restart(&timer->replay, timer->judge, job);
}

/* The judge reads both clocks itself, and checks the run like any other. */
static bool run_submission(Timer *timer, Timed *timed, Failure *failure) {
    TraceResult *result = timed->result;
    Replay *replay = &timer->replay;
    Job job = timed_job(timer, &result->entry->trace, timer->room, result->heap_size);
    prepare_worker(timer, &job);
    Sample sample = {0};
    for (timed->turns = 0; replay->done < job.trace->length; timed->turns++) {
        if (replay->done > 0) {
            arena_wipe_heap(&timer->judge->arena, job.prefault); /* mm_init is next. */
        }
        size_t stop = replay_next_stop(replay, job.trace->length);
        int64_t start = clock_now();
        worker_order(&replay->worker, ORDER_RUN, stop);
        sample.wall += clock_now() - start;
        bool repeats = timed->turns == 0 && replay_repeats(replay, &timed->judged);
        if (!repeats && !replay_judge(replay, stop, DEPTH_ADDRESSES, failure)) {
            replay_stop(replay, NULL);
            return false;
        }
    }
    sample.cpu = worker_cpu_time(&replay->worker) - replay->worker.cpu_time_at_start;
    if (timed->turns == 1 && timed->judged.results == NULL) {
        replay_remember(replay, &timed->judged);
    }
    keep_best(&timed->best[timer->round % 2], sample);
    timed->spent += sample.cpu;
    timer->total.cpu += sample.cpu;
    timer->total.wall += sample.wall;
    result->heap_size = larger(result->heap_size, replay->largest_heap);
    return true;
}

/* An allocator that varies from run to run may need more room than it did when checked. */
static void time_submission(Timer *timer, Timed *timed) {
    size_t limit = timer->judge->config->heap_limit;
    Failure failure;
    while (!run_submission(timer, timed, &failure)) {
        if (timer->room == limit || !failure.sbrk_refused) {
            fail_when_measured(timed->result, &failure);
            return;
        }
        timer->room = smaller(2 * timer->room, limit);
    }
}

/* Cycling through the traces keeps the CPU's branch predictor from learning one of them. */
static void run_round(Timer *timer, Timed all[], size_t count) {
    timer->exact_cpu_clock &= cpu_settle();
    /* A process's place in memory can halve its speed, so each round gets new workers. */
    Job job = yardstick_job(timer, all);
    worker_start(&timer->yardstick, &timer->yardstick_arena, &job);
    size_t in_batch = timer->round % ROUNDS_IN_BATCH;
    for (Timed *timed = all; timed < all + count; timed++) {
        time_yardstick(timer, timed);
        if (in_batch == 0) {
            timed->spent = 0;
        }
        bool needs_a_run = in_batch < 2 || timed->spent < TRACE_BUDGET;
        if (timed->result->verdict == TRACE_PASSED && needs_a_run) {
            time_submission(timer, timed);
        }
    }
    replay_stop(&timer->replay, NULL);
    worker_stop(&timer->yardstick);
}

/* Some sandboxes count CPU time in ticks of 10 ms, and an empty turn then reads 0. */
static bool can_trust_cpu_clock(const Timer *timer) {
    return timer->exact_cpu_clock && timer->turn.cpu > 0;
}

/* Subtracts the cost of taking turns. A tenth is left in, so that the result is never near 0. */
static double net_time(const Timer *timer, Sample sample, size_t turns) {
    bool use_cpu = can_trust_cpu_clock(timer) && sample.cpu > 0;
    double gross = (double)(use_cpu ? sample.cpu : sample.wall);
    double overhead = (double)turns * (double)(use_cpu ? timer->turn.cpu : timer->turn.wall);
    return gross - 0.9 * fmin(overhead, gross);
}

/* Fills in the results, and returns the noise. */
static double record(const Timer *timer, const Timed all[], size_t count) {
    double log_gap = 0;
    double measured = 0;
    for (const Timed *timed = all; timed < all + count; timed++) {
        if (timed->result->verdict != TRACE_PASSED) {
            continue;
        }
        double own[2];
        double yardstick[2];
        for (int half = 0; half < 2; half++) {
            own[half] = net_time(timer, timed->best[half], timed->turns);
            yardstick[half] = net_time(timer, timed->yardstick_best[half], 1);
        }
        timed->result->cost = fmin(own[0], own[1]);
        timed->result->yardstick_cost = fmin(yardstick[0], yardstick[1]);
        log_gap += log(yardstick[0] / own[0] * own[1] / yardstick[1]);
        measured++;
    }
    return measured > 0 ? exp(fabs(log_gap) / measured) - 1 : 0;
}

/* Another batch takes about as long as all so far, and needs as much again to spare. */
static bool has_time_for_more(const Judge *judge, int64_t started) {
    return judge->deadline == 0 || judge->deadline - clock_now() > 2 * (clock_now() - started);
}

static double score_if_slower(const Config *config, const Results *found, double factor) {
    Results slower = *found;
    slower.traces = allocate(found->trace_count, sizeof *slower.traces);
    for (size_t i = 0; i < found->trace_count; i++) {
        slower.traces[i] = found->traces[i];
        slower.traces[i].cost *= factor;
    }
    double score = score_compute(config, &slower).score;
    free(slower.traces);
    return score;
}

/* Whether the score depends on an error of this factor in the speed. */
static bool could_change_points(const Config *config, const Results *found, double factor) {
    return score_if_slower(config, found, factor) != score_if_slower(config, found, 1 / factor);
}

static bool had_to_wait_for_cpu(const Timer *timer) {
    if (!can_trust_cpu_clock(timer)) {
        return false;
    }
    return (double)timer->total.wall > BUSY_WALL_TIME_PER_CPU_TIME * (double)timer->total.cpu;
}

/* Runs two rounds at a time, until more of them could not change the points. */
static Steadiness time_all(Judge *judge, Results *found, bool in_full, Timed all[], size_t count) {
    judge_stop_spare_worker(judge);
    Timer timer = {.judge = judge, .turn = no_sample, .exact_cpu_clock = true};
    for (Timed *timed = all; timed < all + count; timed++) {
        timer.room = larger(timer.room, round_up(timed->result->heap_size + 1, 64 * KIB));
    }
    timer.room = smaller(timer.room, judge->config->heap_limit);
    timer.yardstick_arena = yardstick_arena_create(judge);

    int64_t started = clock_now();
    Steadiness steadiness = {0};
    for (bool goes_on = true; goes_on;) {
        bool is_first_batch = timer.round < ROUNDS_IN_BATCH;
        for (steadiness.rounds += 2; timer.round < steadiness.rounds; timer.round++) {
            progress_show(is_first_batch ? "timing" : "timing again", timer.round,
                          round_up(steadiness.rounds, ROUNDS_IN_BATCH));
            run_round(&timer, all, count);
        }
        steadiness.noise = record(&timer, all, count);
        double noise = steadiness.noise;
        bool may_stop_early = !in_full && is_first_batch;
        steadiness.is_rough =
            may_stop_early && !could_change_points(judge->config, found, ROUGH_FACTOR + noise);
        bool is_noisy = !steadiness.is_rough && noise > MOST_NOISE;
        bool noise_matters = in_full || could_change_points(judge->config, found, 1 + noise);
        steadiness.unsettled = is_noisy && noise_matters;
        if (timer.round % ROUNDS_IN_BATCH == 0) {
            goes_on = steadiness.unsettled && timer.round < MOST_ROUNDS &&
                      has_time_for_more(judge, started);
        } else {
            goes_on = !steadiness.is_rough;
        }
    }
    cpu_release();
    steadiness.was_busy =
        had_to_wait_for_cpu(&timer) && could_change_points(judge->config, found, BUSY_FACTOR);

    arena_destroy(&timer.yardstick_arena);
    return steadiness;
}

Steadiness timing_run(Judge *judge, Results *found, bool in_full) {
    Timed *all = allocate(found->trace_count, sizeof *all);
    size_t timed_count = 0;
    for (TraceResult *result = found->traces; result < found->traces + found->trace_count;
         result++) {
        if (result->entry->scored && result->verdict == TRACE_PASSED) {
            all[timed_count++] = (Timed){.result = result,
                                         .yardstick_heap = 2 * result->peak_payload,
                                         .best = {no_sample, no_sample},
                                         .yardstick_best = {no_sample, no_sample}};
        }
    }
    return timed_count > 0 ? time_all(judge, found, in_full, all, timed_count) : (Steadiness){0};
}
