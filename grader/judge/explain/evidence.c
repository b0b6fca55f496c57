#include "judge/explain/internal.h"

#include <stdlib.h>

/* Tracing is slow, and the verdict does not wait on it. */
#define TIME_LIMIT (2 * SECOND)

/* Long enough to see a loop go round many times. */
#define WATCH_A_HANG (5 * MILLISECOND)

static Blocks take_blocks(const Inquiry *inquiry, const Replay *replay) {
    if (!inquiry->has_blocks) {
        return payloads_as_blocks(&replay->payloads, &replay->heap);
    }
    Blocks blocks = {0};
    blocks_read(&blocks, &replay->heap, &(Failure){0});
    return blocks;
}

/* The tracer keeps eight bytes, though the access may have had only four. */
static void cut_to_size(Access *access) {
    if (access->size == sizeof(uint32_t)) {
        access->old_word = (uint32_t)access->old_word;
        access->new_word = (uint32_t)access->new_word;
    }
}

static void cut_all_to_size(Recording *recording) {
    for (size_t i = 0; i < recording->store_count; i++) {
        cut_to_size(&recording->stores[i]);
    }
    for (size_t i = 0; i < LOADS_KEPT; i++) {
        cut_to_size(&recording->loads[i]);
    }
}

static void collect(Inquiry *inquiry, const Replay *replay) {
    const Payloads *payloads = &replay->payloads;
    Recording *recording = &inquiry->recording;
    inquiry->heap = replay->heap;
    inquiry->after = take_blocks(inquiry, replay);
    inquiry->died = replay->worker.state != WORKER_READY;
    inquiry->crash = worker_crash_info(&replay->worker);
    inquiry->argument = payloads->had_argument ? payloads->argument.offset : NOWHERE;
    inquiry->result = payloads->has_result ? payloads->result.offset : NOWHERE;
    inquiry->heap_began = replay->last_init;
    bool has_all_stores = worker_take_recording(&replay->worker, recording);
    if (has_all_stores && recording->store_count > 0) {
        Access *last = &recording->stores[recording->store_count - 1];
        last->new_word = heap_read_unaligned(&inquiry->heap, offset_of(inquiry, last));
    }
    if (!inquiry->is_blockinfo) {
        cut_all_to_size(recording);
    }
    fields_find_extents(inquiry);
}

/* Where NULL is the right answer, the sound heap has the same blocks in use as before. */
static void find_nearest(Inquiry *inquiry, const SoundHeap *before) {
    bool has_result = inquiry->result != NOWHERE;
    Call call = {before, inquiry->request, inquiry->heap, !inquiry->died,
                 has_result ? inquiry->heap.base + inquiry->result : 0};
    if (!inquiry->died && !has_result && call.request.size > 0) {
        call.request = (Request){.kind = REQUEST_MALLOC};
    }
    const Judge *judge = inquiry->judge;
    Profile profile = profile_start(&judge->format, judge->config, judge->submission->list_count);
    profile.sortings = 0; /* A list is then left in the order that it has. */
    if (!nearest_find(&inquiry->nearest, &call, &profile)) {
        nearest_free(&inquiry->nearest);
    }
    profile_free(&profile);
}

static void take_heap_before(Inquiry *inquiry, Replay *replay, SoundHeap *before) {
    inquiry->has_blocks = replay->heap.format->kind != FORMAT_UNKNOWN;
    if (inquiry->request.kind != REQUEST_INIT) {
        sound_heap_take(before, replay);
        inquiry->has_blocks = before->has_blocks;
        inquiry->before = take_blocks(inquiry, replay);
        inquiry->payloads = payloads_as_blocks(&replay->payloads, &replay->heap);
    }
    inquiry->tag_size = inquiry->has_blocks ? heap_tag_size(&replay->heap) : WORD;
}

/* A call that a lead points to passes, though it may leave wrong tags. */
static void make_call(Inquiry *inquiry, Replay *replay) {
    if (!replay_advance(replay, inquiry->op + 1, DEPTH_CONTENTS, &inquiry->failure)) {
        return;
    }
    if (inquiry->lead.kind == LEAD_BROKEN_TAGS && inquiry->has_blocks) {
        tags_check(&replay->blocks, &replay->heap, &replay->payloads, &inquiry->failure);
    }
    replay_name_request(replay, &inquiry->failure);
}

bool evidence_gather(Inquiry *inquiry, const TraceResult *result, const char *library) {
    const Failure *known = &result->failure;
    Fault fault = inquiry->op == known->op ? known->fault : FAULT_NONE;
    Job job = judge_job(inquiry->judge, &result->entry->trace);
    job.library = library;
    job.patience = job.time_limit = TIME_LIMIT;
    job.locates_hang = true;
    Replay replay;
    replay_start(&replay, inquiry->judge, &job);
    bool has_strayed = fault == FAULT_PAST_BREAK || fault == FAULT_BEFORE_HEAP;
    worker_start_recording(&replay.worker, inquiry->op,
                           has_strayed ? STOP_OUTSIDE_HEAP : STOP_NOWHERE);
    bool got_there = replay_advance(&replay, inquiry->op, DEPTH_ADDRESSES, &inquiry->failure);
    if (got_there) {
        SoundHeap before = {.heap.format = replay.heap.format};
        take_heap_before(inquiry, &replay, &before);
        replay.worker.job.patience = fault == FAULT_HANG ? WATCH_A_HANG : TIME_LIMIT / 8;
        replay.blocks.checks_head_prev = known->is_of_head_prev;
        make_call(inquiry, &replay);
        collect(inquiry, &replay);
        if (inquiry->has_blocks && inquiry->request.variant == VARIANT_NONE) {
            find_nearest(inquiry, &before);
        }
        sound_heap_free(&before);
    }
    replay_finish(&replay, NULL);
    return got_there;
}

Inquiry *inquiry_start(Judge *judge, Symbols *symbols, const TraceResult *result, Lead lead) {
    Inquiry *inquiry = allocate(1, sizeof *inquiry);
    inquiry->judge = judge;
    inquiry->symbols = symbols;
    inquiry->lead = lead;
    inquiry->op = lead.kind != LEAD_NONE ? lead.op : result->failure.op;
    inquiry->request = result->entry->trace.requests[inquiry->op];
    inquiry->function = request_function(&inquiry->request);
    inquiry->is_blockinfo = judge->config->layout == LAYOUT_BLOCKINFO;
    return inquiry;
}

void inquiry_free(Inquiry *inquiry) {
    blocks_free(&inquiry->before);
    blocks_free(&inquiry->after);
    blocks_free(&inquiry->payloads);
    blocks_free(&inquiry->extents);
    nearest_free(&inquiry->nearest);
    free(inquiry);
}
