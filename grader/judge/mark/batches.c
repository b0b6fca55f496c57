/* Runs calls in batches on one heap, and works out the path that goes on from each. */
#include "judge/mark/batches.h"

#include "common/base/memory.h"
#include "judge/mark/cases.h"
#include "judge/mark/follow_up.h"
#include "judge/mark/mend.h"

/* Each hang or exit takes a new worker. After so many, a situation's cases are no longer run. */
#define MOST_DEATHS 2

/* Calls that wait for their turn, on the tour's heap. */
typedef struct {
    Tour *tour;
    const Request *requests;
    size_t count, done;
    const Path **afters;
    size_t followed;
    bool needs_replay; /* the worker is no longer at that heap */
    Nearest nearest;
    size_t cases[CASES_IN_BATCH]; /* the row of the table for each call of the batch, or NO_CASE */
} Trial;

#define NO_CASE SIZE_MAX

static bool may_be_foreign(const Tour *tour, const Path *path) {
    const Replay *replay = &tour->runner.replay;
    if (!path->was_helped) {
        return false;
    }
    return tour->judge->submission->has_statics || format_is_own(&tour->judge->format) ||
           !lessons_vouch_for(&tour->lessons, &replay->blocks, &replay->heap);
}

bool trial_go_to(Tour *tour, const Path *path) {
    Replay *replay = &tour->runner.replay;
    if (!runner_reach(&tour->runner, path)) {
        return false;
    }
    sound_heap_take(&tour->heap, replay);
    tour->sortings = tour->heap.has_blocks ? sortings_kept(&replay->blocks, &replay->heap) : 0;
    bool is_foreign = may_be_foreign(tour, path);
    bool has_lost_format = format_is_own(&tour->judge->format) && !tour->heap.has_blocks;
    bool may_be_damaged = has_lost_format || replay->blocks.head_with_prev != 0;
    bool was_unusable = tour->here.path == path && tour->here.was_unusable;
    tour->here = (Visit){path, is_foreign, is_foreign || may_be_damaged, was_unusable};
    return true;
}

const Path *trial_init(Tour *tour) {
    const Replay *replay = &tour->runner.replay;
    Request init = {.kind = REQUEST_INIT};
    Path *path = path_extend(&tour->newest, NULL, init);
    path->rovers.count = 1;
    bool passed = runner_reach(&tour->runner, path);
    Call call = {&tour->heap, init, .after = replay->heap, .returned = true};
    if (passed) {
        if (tour->judge->format.kind == FORMAT_BLOCKINFO) {
            lessons_learn(&tour->lessons, &call, &replay->blocks, 0);
        }
        return path;
    }
    Nearest nearest = {0};
    bool has_blocks = tour->judge->config->layout == LAYOUT_BLOCKINFO;
    bool can_be_mended = has_blocks && nearest_find(&nearest, &call, &tour->lessons);
    const Path *mended = can_be_mended ? mend_call(tour, &call, &nearest) : NULL;
    nearest_free(&nearest);
    return mended;
}

/* The next call, as if it had changed nothing and never come back. */
static Call next_call(const Trial *trial) {
    const SoundHeap *before = &trial->tour->heap;
    return (Call){before, trial->requests[trial->done], .after = before->heap};
}

static Deaths *deaths_like(const Trial *trial, size_t index) {
    Tour *tour = trial->tour;
    SituationId id =
        situation_of_call(&tour->heap.blocks, &trial->requests[index], (Choice){0}, &tour->lessons);
    return &tour->deaths[id][tour->here.is_doubtful];
}

static bool is_given_up(const Trial *trial, size_t index) {
    return deaths_like(trial, index)->count >= MOST_DEATHS;
}

/* Moves on from a call that failed. `nearest` is NULL if the call has to be undone. */
static void go_on_from(Trial *trial, const Call *call, const Nearest *nearest) {
    if (trial->done < trial->followed) {
        trial->afters[trial->done] = mend_call(trial->tour, call, nearest);
    }
    trial->done++;
}

/* Returns false, and changes nothing, if no call could have left a heap of that size. */
static bool find_heap(Trial *trial, size_t size, unsigned char *copy, Heap *heap) {
    Heap found = trial->tour->runner.replay.heap;
    if (size < found.size || size > trial->tour->judge->config->heap_limit) {
        return false;
    }
    if (copy != NULL) {
        *heap = heap_over(&found, copy, size);
        return true;
    }
    trial->needs_replay = true;
    heap_set_size(&found, size);
    *heap = found;
    return true;
}

/* Returns false, and takes nothing, if the worker's report cannot be true. */
static bool take_result(Trial *trial, size_t index) {
    Tour *tour = trial->tour;
    Call call = next_call(trial);
    CaseNews news;
    if (!worker_case(&tour->runner.replay.worker, index, &news) ||
        !find_heap(trial, news.heap_size, news.copy, &call.after)) {
        return false;
    }
    call.returned = !news.crashed;
    call.result = news.result;
    bool gave_null = call.returned && call.request.size > 0 && call.result == 0;
    trial->cases[index] = tour->table.count;
    if (gave_null && news.sbrk_refused) {
        trial->cases[index] = NO_CASE;
        trial->done++; /* The heap is full, which is for the traces to judge. */
        return true;
    }
    const Case *one = enter_call(tour, &call, &trial->nearest);
    if (!one->passed) {
        bool has_nearest = trial->nearest.blocks.heap_size > 0;
        go_on_from(trial, &call, has_nearest ? &trial->nearest : NULL);
        return true;
    }
    if (trial->done < trial->followed) {
        Path *after = path_extend(&tour->newest, tour->here.path, call.request);
        after->rovers = tour->rovers;
        trial->afters[trial->done] = after;
    }
    trial->done++;
    return true;
}

/* The call hung, or ended the worker. The heap still shows the steps that it took. */
static void take_death(Trial *trial) {
    Call call = next_call(trial);
    Deaths *deaths = deaths_like(trial, trial->done);
    find_heap(trial, worker_news(&trial->tour->runner.replay.worker).heap_size, NULL, &call.after);
    Case *one = enter_call(trial->tour, &call, &trial->nearest);
    one->awkwardness = SIZE_MAX / 2 + one->awkwardness / 2; /* It takes long to show. */
    *deaths = (Deaths){deaths->count + 1, *one};
    trial->needs_replay = true;
    go_on_from(trial, &call, NULL);
}

/* A case that a follow-up overturns also changes the path that goes on from it. */
static void settle_case(Trial *trial, size_t call, Case *one) {
    Tour *tour = trial->tour;
    bool had_passed = one->passed;
    follow_up(tour, one);
    trial->needs_replay = true;
    if (call >= trial->followed || one->passed == had_passed) {
        return;
    }
    /* A mend can harm a sound allocator, so one that is not known to fail gets none. */
    if (!one->passed) {
        trial->afters[call] = NULL;
    } else if (tour->follow_up_failures == 0 || trial->afters[call] == NULL) {
        trial->afters[call] = path_extend(&tour->newest, tour->here.path, one->request);
    }
}

static void settle_cases(Trial *trial, size_t first_call, size_t count) {
    Case *cases = trial->tour->table.cases;
    for (size_t i = 0; i < count; i++) {
        if (trial->cases[i] != NO_CASE && cases[trial->cases[i]].awaits_follow_up) {
            settle_case(trial, first_call + i, &cases[trial->cases[i]]);
        }
    }
}

static void run_batch(Trial *trial) {
    Worker *worker = &trial->tour->runner.replay.worker;
    size_t count = 0;
    size_t most = smaller(CASES_IN_BATCH, trial->count - trial->done);
    while (count < most && !is_given_up(trial, trial->done + count)) {
        count++;
    }
    worker_set_cases(worker, trial->requests + trial->done, count);
    worker->job.patience = CASE_PATIENCE;
    bool is_alive = worker_order(worker, ORDER_CASES, count);
    size_t finished = smaller(worker_news(worker).done, is_alive ? count : count - 1);
    bool is_credible = !is_alive || finished > 0;
    size_t first_call = trial->done;
    for (size_t i = 0; is_credible && i < finished; i++) {
        is_credible = take_result(trial, i);
    }
    size_t taken = trial->done - first_call;
    if (worker->state == WORKER_TOO_SLOW) {
        trial->done = trial->count;
    } else if (!is_alive || !is_credible) {
        take_death(trial);
    }
    settle_cases(trial, first_call, taken);
}

void trial_make_calls(Tour *tour, const Requests *requests, const Path *afters[], size_t followed) {
    Trial trial = {tour, requests->items, requests->count, .afters = afters, .followed = followed};
    for (size_t i = 0; i < followed; i++) {
        afters[i] = NULL;
    }
    while (trial.done < trial.count) {
        if (is_given_up(&trial, trial.done)) {
            Call call = next_call(&trial);
            enter_case(tour, &deaths_like(&trial, trial.done)->last);
            go_on_from(&trial, &call, NULL);
            continue;
        }
        if (trial.needs_replay && !trial_go_to(tour, tour->here.path)) {
            break;
        }
        trial.needs_replay = false;
        run_batch(&trial);
    }
    nearest_free(&trial.nearest);
}

const Path *trial_follow(Tour *tour, const Path *path, Request request) {
    const Path *after = NULL;
    if (trial_go_to(tour, path)) {
        trial_make_calls(tour, &(Requests){&request, 1, 1}, &after, 1);
    }
    return after;
}
