/* Runs calls in batches on one heap, and works out the path that goes on from each. */
#include "judge/mark/batches.h"

#include "common/base/memory.h"
#include "judge/mark/marking.h"

/* Each hang or exit takes a new worker. After so many, a situation's cases are no longer run. */
#define MOST_DEATHS 2

/* Calls that wait for their turn, on the marking's heap. */
typedef struct {
    Marking *marking;
    const Request *requests;
    size_t count, done;
    const Path **afters;
    size_t followed;
    bool needs_replay; /* the worker is no longer at that heap */
    Nearest nearest;
    size_t cases[CASES_IN_BATCH]; /* the row of the table for each call of the batch, or NO_CASE */
} Queue;

#define NO_CASE SIZE_MAX

static bool may_be_artificial(const Marking *marking, const Path *path) {
    const Replay *replay = &marking->builder.replay;
    if (!path->was_helped) {
        return false;
    }
    return marking->judge->submission->has_statics || format_is_own(&marking->judge->format) ||
           !profile_allows_lists(&marking->profile, &replay->blocks, &replay->heap);
}

bool go_to_heap(Marking *marking, const Path *path) {
    Replay *replay = &marking->builder.replay;
    if (!builder_reach(&marking->builder, path)) {
        return false;
    }
    sound_heap_take(&marking->heap, replay);
    marking->sortings =
        marking->heap.has_blocks ? sortings_kept(&replay->blocks, &replay->heap) : 0;
    bool is_artificial = may_be_artificial(marking, path);
    bool has_lost_format = format_is_own(&marking->judge->format) && !marking->heap.has_blocks;
    bool has_wrong_link =
        marking->heap.has_blocks && links_check(replay, &marking->links).kind != LINK_SOUND;
    bool may_be_damaged = has_lost_format || has_wrong_link || replay->blocks.head_with_prev != 0;
    bool was_unusable = marking->here.path == path && marking->here.was_unusable;
    marking->here = (TestHeap){path, is_artificial, is_artificial || may_be_damaged, has_wrong_link,
                               was_unusable};
    return true;
}

const Path *run_init(Marking *marking) {
    const Replay *replay = &marking->builder.replay;
    Request init = {.kind = REQUEST_INIT};
    Path *path = path_extend(&marking->newest, NULL, init);
    path->rovers.count = 1;
    bool passed = builder_reach(&marking->builder, path);
    Call call = {&marking->heap, init, .after = replay->heap, .returned = true};
    if (passed) {
        if (marking->judge->format.kind == FORMAT_BLOCKINFO) {
            profile_learn(&marking->profile, &call, &replay->blocks, 0);
        }
        return path;
    }
    Nearest nearest = {0};
    bool has_blocks = marking->judge->config->layout == LAYOUT_BLOCKINFO;
    bool can_be_mended = has_blocks && nearest_find(&nearest, &call, &marking->profile);
    const Path *mended = can_be_mended ? mend_call(marking, &call, &nearest) : NULL;
    nearest_free(&nearest);
    return mended;
}

/* The next call, as if it had changed nothing and never come back. */
static Call next_call(const Queue *queue) {
    const SoundHeap *before = &queue->marking->heap;
    return (Call){before, queue->requests[queue->done], .after = before->heap};
}

static Deaths *deaths_like(const Queue *queue, size_t index) {
    Marking *marking = queue->marking;
    SituationId id = situation_of_call(&marking->heap.blocks, &queue->requests[index], (Choice){0},
                                       &marking->profile);
    return &marking->deaths[id][marking->here.is_doubtful];
}

static bool is_given_up(const Queue *queue, size_t index) {
    return deaths_like(queue, index)->count >= MOST_DEATHS;
}

/* Moves on from a call that failed. `nearest` is NULL if the call has to be undone. */
static void go_on_from(Queue *queue, const Call *call, const Nearest *nearest) {
    if (queue->done < queue->followed) {
        queue->afters[queue->done] = mend_call(queue->marking, call, nearest);
    }
    queue->done++;
}

/* Returns false, and changes nothing, if no call could have left a heap of that size. */
static bool find_heap(Queue *queue, size_t size, unsigned char *copy, Heap *heap) {
    Heap found = queue->marking->builder.replay.heap;
    if (size < found.size || size > queue->marking->judge->config->heap_limit) {
        return false;
    }
    if (copy == NULL) {
        queue->needs_replay = true;
        heap_set_size(&found, size);
    }
    *heap = copy == NULL ? found : heap_over(&found, copy, size);
    return true;
}

/* Returns false, and takes nothing, if the worker's report cannot be true. */
static bool take_result(Queue *queue, size_t index) {
    Marking *marking = queue->marking;
    Call call = next_call(queue);
    CaseStatus status;
    if (!worker_case(&marking->builder.replay.worker, index, &status) ||
        !find_heap(queue, status.heap_size, status.copy, &call.after)) {
        return false;
    }
    call.returned = !status.crashed;
    call.result = status.result;
    bool gave_null = call.returned && call.request.size > 0 && call.result == 0;
    size_t needed = call.before->heap.size + call.request.size;
    queue->cases[index] = marking->table.count;
    /* A sound allocator may waste half the heap. With more room, it asked for the wrong amount. */
    if (gave_null && status.sbrk_refused && needed > marking->judge->config->heap_limit / 2) {
        queue->cases[index] = NO_CASE;
        queue->done++; /* The heap is full, which is for the traces to judge. */
        return true;
    }
    Case *one = enter_call(marking, &call, &queue->nearest);
    one->did_nothing &= !status.sbrk_refused; /* A stub would not have asked. */
    if (!one->passed) {
        bool has_nearest = queue->nearest.blocks.heap_size > 0;
        go_on_from(queue, &call, has_nearest ? &queue->nearest : NULL);
        return true;
    }
    if (queue->done < queue->followed) {
        Path *after = path_extend(&marking->newest, marking->here.path, call.request);
        after->rovers = marking->rovers;
        queue->afters[queue->done] = after;
    }
    queue->done++;
    return true;
}

/* The call hung, or ended the worker. The heap still shows the steps that it took. */
static void take_death(Queue *queue) {
    Call call = next_call(queue);
    Deaths *deaths = deaths_like(queue, queue->done);
    find_heap(queue, worker_status(&queue->marking->builder.replay.worker).heap_size, NULL,
              &call.after);
    Case *one = enter_call(queue->marking, &call, &queue->nearest);
    one->complexity = SIZE_MAX / 2 + one->complexity / 2; /* It takes long to show. */
    *deaths = (Deaths){deaths->count + 1, *one};
    queue->needs_replay = true;
    go_on_from(queue, &call, NULL);
}

/* A case that a follow-up overturns also changes the path that goes on from it. */
static void settle_case(Queue *queue, size_t call, Case *one) {
    Marking *marking = queue->marking;
    bool had_passed = one->passed;
    follow_up(marking, one);
    queue->needs_replay = true;
    if (call >= queue->followed || one->passed == had_passed) {
        return;
    }
    /* A mend can harm a sound allocator, so one that is not known to fail gets none. */
    if (!one->passed) {
        queue->afters[call] = NULL;
    } else if (marking->follow_up_failures == 0 || queue->afters[call] == NULL) {
        queue->afters[call] = path_extend(&marking->newest, marking->here.path, one->request);
    }
}

static void settle_cases(Queue *queue, size_t first_call, size_t count) {
    Case *cases = queue->marking->table.cases;
    for (size_t i = 0; i < count; i++) {
        if (queue->cases[i] != NO_CASE && cases[queue->cases[i]].awaits_follow_up) {
            settle_case(queue, first_call + i, &cases[queue->cases[i]]);
        }
    }
}

static void run_batch(Queue *queue) {
    Worker *worker = &queue->marking->builder.replay.worker;
    size_t count = 0;
    size_t most = smaller(CASES_IN_BATCH, queue->count - queue->done);
    while (count < most && !is_given_up(queue, queue->done + count)) {
        count++;
    }
    worker_set_cases(worker, queue->requests + queue->done, count);
    worker->job.patience = CASE_PATIENCE;
    bool is_alive = worker_order(worker, ORDER_CASES, count);
    size_t finished = smaller(worker_status(worker).done, is_alive ? count : count - 1);
    bool is_credible = !is_alive || finished > 0;
    size_t first_call = queue->done;
    for (size_t i = 0; is_credible && i < finished; i++) {
        is_credible = take_result(queue, i);
    }
    size_t taken = queue->done - first_call;
    if (worker->state == WORKER_TOO_SLOW) {
        queue->done = queue->count;
    } else if (!is_alive || !is_credible) {
        take_death(queue);
    }
    settle_cases(queue, first_call, taken);
}

void run_calls(Marking *marking, const Requests *requests, const Path *afters[], size_t followed) {
    Queue queue = {marking, requests->items, requests->count, .afters = afters,
                   .followed = followed};
    while (queue.done < queue.count) {
        if (is_given_up(&queue, queue.done)) {
            Call call = next_call(&queue);
            enter_case(marking, &deaths_like(&queue, queue.done)->last);
            go_on_from(&queue, &call, NULL);
            continue;
        }
        if (queue.needs_replay && !go_to_heap(marking, marking->here.path)) {
            break;
        }
        queue.needs_replay = false;
        run_batch(&queue);
    }
    nearest_free(&queue.nearest);
}

const Path *follow_call(Marking *marking, const Path *path, Request request) {
    const Path *after = NULL;
    if (go_to_heap(marking, path)) {
        run_calls(marking, &(Requests){&request, 1, 1}, &after, 1);
    }
    return after;
}
