/* Replays a trace up to one request, and keeps what that request did. */
#include "judge/explain/evidence.h"

#include <stdlib.h>

/* Tracing is slow, and the verdict does not wait on it. */
#define TIME_LIMIT (2 * SECOND)

/* Long enough to see a loop go round many times. */
#define WATCH_A_HANG (5 * MILLISECOND)

const char *traced_library(const Judge *judge) {
    return compiler_rebuild(judge->kit, judge->submission, BUILD_TRACED);
}

void replay_traced(Replay *replay, Judge *judge, const Trace *trace, const char *library) {
    Job job = judge_job(judge, trace);
    job.library = library;
    job.patience = TIME_LIMIT;
    job.time_limit = judge->waits_for_tracing ? 30 * TIME_LIMIT : TIME_LIMIT;
    job.is_traced = true;
    replay_start(replay, judge, &job);
    worker_forget_writers(&replay->worker);
    worker_start_recording(&replay->worker, trace->length, false);
}

bool replay_up_to(Replay *replay, size_t end) {
    return replay_advance(replay, end, DEPTH_ADDRESSES, &(Failure){0});
}

static Blocks take_blocks(const Evidence *evidence, const Replay *replay) {
    if (!evidence->has_blocks) {
        return payloads_as_blocks(&replay->payloads, &replay->heap);
    }
    Blocks blocks = {0};
    blocks_read(&blocks, &replay->heap, &(Failure){0});
    return blocks;
}

static bool is_in_heap(const Evidence *evidence, const Event *event, EventKind kind) {
    bool is_whole = event->kind == kind && (event->flags & IS_PART) == 0;
    return is_whole && heap_is_near(&evidence->heap, event->address);
}

static void list_accesses(Evidence *evidence) {
    size_t store_count = 0;
    size_t loads_left = 0;
    for (Event *event = evidence->recording.events; event < evidence->end; event++) {
        event->heap_size -= smaller(event->heap_size, evidence->heap.format->quirks.spare_tail);
        loads_left += is_in_heap(evidence, event, EVENT_LOAD) ? 1 : 0;
    }
    size_t load_count = 0;
    FOR_EACH_EVENT(event, evidence) {
        if (is_in_heap(evidence, event, EVENT_STORE) && store_count < MAX_STORES) {
            evidence->stores[store_count++] = event;
        } else if (is_in_heap(evidence, event, EVENT_LOAD) && loads_left-- <= MAX_LOADS) {
            evidence->loads[load_count++] = event;
        }
    }
}

void evidence_take_events(Evidence *evidence, const Replay *replay) {
    worker_take_recording(&replay->worker, &evidence->recording);
    evidence->heap = replay->heap;
    evidence->start = evidence->recording.events;
    evidence->end = evidence->start + evidence->recording.count;
}

static void collect(Evidence *evidence, const Replay *replay) {
    const Payloads *payloads = &replay->payloads;
    evidence_take_events(evidence, replay);
    evidence->after = take_blocks(evidence, replay);
    evidence->died = replay->worker.state != WORKER_READY;
    evidence->crash = worker_crash_info(&replay->worker);
    evidence->argument = payloads->had_argument ? payloads->argument.offset : NOWHERE;
    evidence->result = payloads->has_result ? payloads->result.offset : NOWHERE;
    evidence->heap_began = replay->last_init;
    worker_take_writers(&replay->worker, &evidence->recording);
    list_accesses(evidence);
    fields_find_extents(evidence);
}

/* Where NULL is the right answer, the sound heap has the same blocks in use as before. */
static void find_nearest(Evidence *evidence, const SoundHeap *before) {
    bool has_result = evidence->result != NOWHERE;
    Call call = {before, evidence->request, evidence->heap, !evidence->died,
                 has_result ? evidence->heap.base + evidence->result : 0};
    if (!evidence->died && !has_result && call.request.size > 0) {
        call.request = (Request){.kind = REQUEST_MALLOC};
    }
    const Judge *judge = evidence->judge;
    Profile profile = profile_start(&judge->format, judge->config, judge->submission->list_count);
    profile.sortings = 0; /* A list is then left in the order that it has. */
    if (!nearest_find(&evidence->nearest, &call, &profile)) {
        nearest_free(&evidence->nearest);
    }
    profile_free(&profile);
}

static void take_heap_before(Evidence *evidence, Replay *replay, SoundHeap *before) {
    evidence->has_blocks = replay->heap.format->kind != FORMAT_UNKNOWN;
    if (evidence->request.kind != REQUEST_INIT) {
        sound_heap_take(before, replay);
        evidence->has_blocks = before->has_blocks;
        evidence->before = take_blocks(evidence, replay);
        evidence->payloads = payloads_as_blocks(&replay->payloads, &replay->heap);
    }
    evidence->has_lists = replay->heap.format->kind == FORMAT_BLOCKINFO;
    evidence->tag_size = evidence->has_blocks ? heap_tag_size(&replay->heap) : WORD;
    evidence->overhead = format_overhead(replay->heap.format);
    evidence->needed = evidence->request.size + evidence->overhead;
}

/* An earlier request passes, though it may leave wrong tags. */
static void make_call(Evidence *evidence, Replay *replay) {
    const Failure *known = &evidence->result_of_trace->failure;
    Fault fault = evidence->op == known->op ? known->fault : FAULT_NONE;
    replay->worker.job.patience = fault == FAULT_HANG ? WATCH_A_HANG : TIME_LIMIT / 8;
    replay->blocks.checks_head_prev = known->is_of_head_prev;
    worker_start_recording(&replay->worker, evidence->op,
                           fault == FAULT_PAST_BREAK || fault == FAULT_BEFORE_HEAP);
    if (!replay_advance(replay, evidence->op + 1, DEPTH_CONTENTS, &evidence->failure)) {
        return;
    }
    if (evidence->earlier.kind == EARLIER_TAGS && evidence->has_blocks) {
        tags_check(&replay->blocks, &replay->heap, &replay->payloads, &evidence->failure);
    }
    replay_name_request(replay, &evidence->failure);
}

Evidence *evidence_gather(Judge *judge, const TraceResult *result, EarlierFault earlier,
                          const char *library) {
    Evidence *evidence = allocate(1, sizeof *evidence);
    evidence->judge = judge;
    evidence->code = code_of(judge);
    evidence->result_of_trace = result;
    evidence->trace = &result->entry->trace;
    evidence->earlier = earlier;
    evidence->op = earlier.kind != EARLIER_NONE ? earlier.op : result->failure.op;
    evidence->request = result->entry->trace.requests[evidence->op];
    evidence->function = request_function(&evidence->request);

    Replay replay;
    replay_traced(&replay, judge, evidence->trace, library);
    evidence->is_traced =
        replay_advance(&replay, evidence->op, DEPTH_ADDRESSES, &evidence->failure);
    if (evidence->is_traced) {
        SoundHeap before = {.heap.format = replay.heap.format};
        take_heap_before(evidence, &replay, &before);
        make_call(evidence, &replay);
        collect(evidence, &replay);
        if (evidence->has_blocks && evidence->request.variant == VARIANT_NONE) {
            find_nearest(evidence, &before);
        }
        sound_heap_free(&before);
    }
    replay_finish(&replay, NULL);
    return evidence;
}

void evidence_free(Evidence *evidence) {
    blocks_free(&evidence->before);
    blocks_free(&evidence->after);
    blocks_free(&evidence->payloads);
    blocks_free(&evidence->extents);
    nearest_free(&evidence->nearest);
    free(evidence);
}
