/* Records each step of a trace for the heap viewer. A step is [kind, line, size, argument, result,
 * heap size, heads, changed, gone].
 *
 * The argument and the result are offsets, or -1. `gone` lists the offsets of blocks that no
 * longer exist. `changed` lists new and changed blocks as [offset, header], and for one with a
 * footer also its next, prev and boundary tag. `heads` is 0 if no list head changed. A link is an
 * offset or null, and anything that is neither an offset nor a size is a string. */
#include "judge/tools/history.h"

#include "common/base/memory.h"
#include "common/base/progress.h"

#define MOST_STEPS 25000
#define MOST_BLOCK_READS 400000000
#define MOST_LISTS 256

typedef struct {
    Replay replay;
    Text *out;
    Blocks before; /* as of the step before */
    size_t heads[MOST_LISTS];
    bool has_heads;
} Recorder;

static void add_word(Text *out, size_t word) {
    text_add(out, word < (size_t)1 << 40 ? "%zu" : "\"0x%zx\"", word);
}

static void add_link(const Recorder *recorder, uintptr_t link) {
    const Heap *heap = &recorder->replay.heap;
    if (link == 0) {
        text_add(recorder->out, "null");
    } else if (link - heap->base < heap->size) {
        text_add(recorder->out, "%zu", link - heap->base);
    } else {
        text_add(recorder->out, "\"%s\"", heap_name(heap, link).text);
    }
}

static void add_comma_unless_first(Text *out) {
    if (out->bytes[out->length - 1] != '[') {
        text_add(out, ",");
    }
}

static void add_heads(Recorder *recorder) {
    const Heap *heap = &recorder->replay.heap;
    size_t lists = format_is_own(heap->format) ? 0 : recorder->replay.blocks.list_count;
    size_t count = smaller(smaller(lists, MOST_LISTS), heap->size / WORD);
    bool are_same = recorder->has_heads;
    for (size_t i = 0; i < count; i++) {
        size_t head = heap_read(heap, i * WORD);
        are_same &= head == recorder->heads[i];
        recorder->heads[i] = head;
    }
    if (are_same) {
        text_add(recorder->out, ",0");
        return;
    }
    recorder->has_heads = count > 0;
    text_add(recorder->out, ",[");
    for (size_t i = 0; i < count; i++) {
        add_comma_unless_first(recorder->out);
        add_link(recorder, recorder->heads[i]);
    }
    text_add(recorder->out, "]");
}

static void add_block(const Recorder *recorder, const Block *block) {
    Text *out = recorder->out;
    add_comma_unless_first(out);
    text_add(out, "[%zu,", block->offset);
    add_word(out, block_header(block));
    if (!block->is_used || recorder->replay.heap.format->tags.used_have_footers) {
        text_add(out, ",");
        add_link(recorder, block->next);
        text_add(out, ",");
        add_link(recorder, block->prev);
        text_add(out, ",");
        add_word(out, block->footer);
    }
    text_add(out, "]");
}

static bool look_alike(const Block *a, const Block *b) {
    bool have_same_tags = block_header(a) == block_header(b) && a->footer == b->footer;
    bool have_same_links = a->next == b->next && a->prev == b->prev;
    return have_same_tags && have_same_links;
}

static void add_block_changes(Recorder *recorder) {
    const Blocks *blocks = &recorder->replay.blocks;
    const Block *old = recorder->before.items;
    Text gone = {0};
    text_add(recorder->out, ",[");
    size_t at = 0;
    for (size_t i = 0; i <= blocks->count; i++) {
        size_t offset = i < blocks->count ? blocks->items[i].offset : SIZE_MAX;
        for (; at < recorder->before.count && old[at].offset < offset; at++) {
            text_add(&gone, "%s%zu", gone.length > 0 ? "," : "", old[at].offset);
        }
        bool existed = at < recorder->before.count && old[at].offset == offset;
        bool is_unchanged = existed && look_alike(&old[at], &blocks->items[i]);
        if (i < blocks->count && !is_unchanged) {
            add_block(recorder, &blocks->items[i]);
        }
        if (existed) {
            at++;
        }
    }
    text_add(recorder->out, "],[%s]", text_string(&gone));
    text_free(&gone);
    blocks_copy(&recorder->before, blocks, blocks->count);
}

static void add_step(Recorder *recorder, bool sound) {
    Replay *replay = &recorder->replay;
    const Payloads *payloads = &replay->payloads;
    const Request *request = &payloads->trace->requests[payloads->last];
    bool has_result = payloads->has_result && payloads->result.offset < replay->heap.size;
    add_comma_unless_first(recorder->out);
    text_add(recorder->out, "\n[%u,%u,",
             request->variant == VARIANT_CHECK ? REQUEST_INIT + 1 : request->kind,
             payloads->trace->lines[payloads->last]);
    add_word(recorder->out, request->size);
    text_add(recorder->out, ",%ld,%ld,%zu",
             payloads->had_argument ? (long)payloads->argument.offset : -1,
             has_result ? (long)payloads->result.offset : -1, replay->heap.size);
    if (replay->heap.format->kind != FORMAT_UNKNOWN) {
        /* The check reads no own format, and may have stopped before it read the blocks. */
        if (!sound || format_is_own(replay->heap.format)) {
            blocks_read(&replay->blocks, &replay->heap, &(Failure){0});
        }
        add_heads(recorder);
        add_block_changes(recorder);
    }
    text_add(recorder->out, "]");
}

static void add_payloads(const Payloads *payloads, Json *json) {
    json_literal(json, "payloads", "[");
    for (const Payload *live = payloads->live; live < payloads->live + payloads->live_count;
         live++) {
        if (live->size > 0) {
            add_comma_unless_first(&json->text);
            text_add(&json->text, "[%zu,%zu,%u]", live->offset, live->size, live->request);
        }
    }
    text_add(&json->text, "]");
}

void history_record(Judge *judge, TraceResult *result, size_t focus, Json *json) {
    const Trace *trace = &result->entry->trace;
    size_t end = result->verdict == TRACE_FAILED ? result->failure.op + 1 : trace->length;
    size_t most_blocks = smaller(trace->slot_count, result->heap_size / SMALLEST_BLOCK) + 1;
    size_t steps = smaller(smaller(end, MOST_STEPS), MOST_BLOCK_READS / most_blocks);
    size_t first = smaller(focus - smaller(focus, steps / 2), end - steps);
    end = first + steps;

    Recorder recorder = {.out = &json->text};
    Replay *replay = &recorder.replay;
    Failure failure;
    cpu_settle();
    replay_check(replay, judge, trace);
    if (!replay_advance(replay, first, DEPTH_ADDRESSES, &failure)) {
        fatal("the trace failed at request %zu this time, so the allocator does not act the same "
              "from run to run",
              failure.op);
    }
    json_count(json, "first", first);
    add_payloads(&replay->payloads, json);
    json_literal(json, "steps", "[");
    bool sound = true;
    while (sound && replay->done < end) {
        progress_show("drawing the heap", replay->done - first, steps);
        sound = replay_advance(replay, replay->done + 1, DEPTH_ADDRESSES, &failure);
        add_step(&recorder, sound);
    }
    /* Checking after every request may find a failure that was not known, or an earlier one. */
    if (!sound && (result->verdict != TRACE_FAILED || failure.op < result->failure.op)) {
        result->verdict = TRACE_FAILED;
        result->failure = failure;
    }
    text_add(&json->text, "]");
    replay_stop(replay, NULL);
    cpu_release();
    blocks_free(&recorder.before);
}
