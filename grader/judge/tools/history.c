/* Records how the heap changes from request to request, as the Request type in page/heap.js says.
 * The viewer is told only of the words that hold the allocator's records, and only of changes. */
#include "judge/tools/tools.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "common/base/progress.h"

#define MOST_REQUESTS 25000
#define MOST_BLOCK_READS 400000000
#define MOST_BYTES_BEFORE_BLOCKS 2048

/* Words of the heap, each as large as a tag, in address order. */
typedef struct {
    struct {
        size_t offset, value;
    } * items;
    size_t count, capacity;
} Records;

static void add_records(Records *records, const Heap *heap, size_t offset, size_t end) {
    for (end = smaller(end, heap->size); offset < end; offset += heap_tag_size(heap)) {
        records->items =
            reserve(records->items, &records->capacity, records->count + 1, sizeof *records->items);
        records->items[records->count].offset = offset;
        records->items[records->count++].value = heap_read_bytes(heap, offset, heap_tag_size(heap));
    }
}

/* An own format does not say if it has links. A word that points into the heap is taken for one. */
static size_t bytes_of_links(const Replay *replay, const Block *block) {
    const Heap *heap = &replay->heap;
    size_t link = replay->judge->config->pointer_size;
    size_t payload = block->offset + heap_tag_size(heap);
    bool has_links = !format_is_own(heap->format) ||
                     heap_is_near(heap, heap_read_bytes(heap, payload, link)) ||
                     heap_is_near(heap, heap_read_bytes(heap, payload + link, link));
    return has_links ? 2 * link : 0;
}

/* Returns false if it could not read up to the heap's end. */
static bool find_records(Replay *replay, bool has_passed, Records *records) {
    const Heap *heap = &replay->heap;
    const Format *format = heap->format;
    Blocks *blocks = &replay->blocks;
    /* Only a check that BlockInfo passes has read the blocks already. */
    bool is_whole =
        (has_passed && !format_is_own(format)) || blocks_read(blocks, heap, &(Failure){0});
    add_records(records, heap, 0, smaller(format->first_block, MOST_BYTES_BEFORE_BLOCKS));
    for (const Block *block = blocks->items; block < blocks->items + blocks->count; block++) {
        size_t payload = block->offset + format->tags.size;
        add_records(records, heap, block->offset, payload);
        if (block == &blocks->items[blocks->count - 1]) {
            break; /* It is the end marker, or a header that is wrong. */
        }
        size_t footer = block_footer_offset(block, heap);
        if (!block->is_used) {
            add_records(records, heap, payload,
                        smaller(footer, payload + bytes_of_links(replay, block)));
        }
        if (!block->is_used || format->tags.used_have_footers) {
            add_records(records, heap, footer, block_end(block));
        }
    }
    return is_whole;
}

static void add_changes(const Records *before, const Records *after, Json *json) {
    size_t old = 0;
    json_open(json, NULL, '[');
    for (size_t new = 0; new <= after->count; new ++) {
        size_t offset = new < after->count ? after->items[new].offset : SIZE_MAX;
        for (; old < before->count && before->items[old].offset < offset; old++) {
            json_count(json, NULL, before->items[old].offset);
            json_null(json, NULL);
        }
        bool was_there = old < before->count && before->items[old].offset == offset;
        bool is_same = was_there && before->items[old].value == after->items[new].value;
        if (new < after->count && !is_same) {
            json_count(json, NULL, offset);
            json_word(json, after->items[new].value);
        }
        old += was_there ? 1 : 0;
    }
    json_close(json, ']');
}

/* The words behind a wrong header are still there, so those that held records are read again. */
static void add_word_changes(Replay *replay, bool has_passed, Records *before, Json *json) {
    const Heap *heap = &replay->heap;
    Records after = {0};
    if (heap->format->kind != FORMAT_UNKNOWN && !find_records(replay, has_passed, &after)) {
        for (size_t i = 0; i < before->count; i++) {
            size_t offset = before->items[i].offset;
            if (after.count == 0 || offset > after.items[after.count - 1].offset) {
                add_records(&after, heap, offset, offset + 1);
            }
        }
    }
    add_changes(before, &after, json);
    free(before->items);
    *before = after;
}

static void add_payload(const Payload *payload, size_t size, const Heap *heap, Json *json) {
    if (payload->offset < heap->size && payload->size > 0) {
        json_count(json, NULL, payload->offset);
        json_count(json, NULL, smaller(size, heap->size));
    }
}

static void add_payload_changes(const Replay *replay, bool is_first, Json *json) {
    const Payloads *payloads = &replay->payloads;
    json_open(json, NULL, '[');
    if (payloads->had_argument && payloads->position[payloads->argument.slot] == 0) {
        add_payload(&payloads->argument, 0, &replay->heap, json);
    }
    for (size_t i = 0; is_first && i < payloads->live_count; i++) {
        add_payload(&payloads->live[i], payloads->live[i].size, &replay->heap, json);
    }
    if (payloads->has_result) {
        add_payload(&payloads->argument, 0, &replay->heap, json);
        add_payload(&payloads->result, payloads->result.size, &replay->heap, json);
    }
    json_close(json, ']');
}

static void add_request(Replay *replay, bool has_passed, bool is_first, Records *records,
                        Json *json) {
    const Payloads *payloads = &replay->payloads;
    Failure named;
    replay_name_request(replay, &named);
    json_open(json, NULL, '[');
    json_string(json, NULL, named.call);
    json_string(json, NULL,
                payloads->has_result
                    ? heap_name(&replay->heap, replay->heap.base + payloads->result.offset)
                    : "");
    json_count(json, NULL, named.trace_line);
    json_count(json, NULL, replay->heap.size);
    json_count(json, NULL, payloads->live_bytes);
    add_payload_changes(replay, is_first, json);
    add_word_changes(replay, has_passed, records, json);
    json_close(json, ']');
}

Stretch history_record(Judge *judge, TraceResult *result, size_t focus, Json *json) {
    const Trace *trace = &result->entry->trace;
    size_t end = result->verdict == TRACE_FAILED ? result->failure.op + 1 : trace->length;
    size_t most_blocks = smaller(trace->slot_count, result->heap_size / SMALLEST_BLOCK) + 1;
    size_t count = smaller(smaller(end, MOST_REQUESTS), MOST_BLOCK_READS / most_blocks);
    size_t first = smaller(focus - smaller(focus, count / 2), end - count);

    Replay replay;
    Records records = {0};
    Failure failure;
    replay_check(&replay, judge, trace);
    if (!replay_advance(&replay, first, DEPTH_ADDRESSES, &failure)) {
        fatal("the trace failed at request %zu this time, so the allocator does not act the same "
              "from run to run",
              failure.op);
    }
    json_count(json, "base", replay.heap.base);
    json_count(json, "first", first);
    json_open(json, "requests", '[');
    bool has_passed = true;
    for (end = first; has_passed && end < first + count; end++) {
        progress_show("drawing the heap", end - first, count);
        has_passed = replay_advance(&replay, end + 1, DEPTH_ADDRESSES, &failure);
        add_request(&replay, has_passed, end == first, &records, json);
    }
    json_close(json, ']');
    /* Checking after every request may find a failure that was not known, or an earlier one. */
    if (!has_passed && (result->verdict != TRACE_FAILED || failure.op < result->failure.op)) {
        result->verdict = TRACE_FAILED;
        result->failure = failure;
    }
    replay_stop(&replay, NULL);
    free(records.items);
    return (Stretch){first, end};
}
