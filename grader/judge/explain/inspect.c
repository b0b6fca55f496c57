/* mdriver --inspect: what each call of a trace that passes did, as JSON. */
#include "judge/explain/internal.h"

#include <stdlib.h>

/* Where no format fits, these are the payloads. */
static void add_blocks(const Inquiry *inquiry, Json *json) {
    const Blocks *after = &inquiry->after;
    json_open(json, "blocks", '[');
    for (const Block *block = after->items; block < after->items + after->count; block++) {
        if (block->size > 0) {
            json_open(json, NULL, '{');
            json_count(json, "offset", block->offset);
            json_count(json, "size", block->size);
            json_literal(json, "used", block->is_used ? "true" : "false");
            json_close(json, '}');
        }
    }
    json_close(json, ']');
}

static void add_lists(const Inquiry *inquiry, Json *json) {
    const Heap *heap = &inquiry->heap;
    json_open(json, "lists", '[');
    for (size_t list = 0; inquiry->is_blockinfo && list < inquiry->judge->submission->list_count;
         list++) {
        json_open(json, NULL, '[');
        size_t link = heap_read(heap, list * WORD);
        for (size_t steps = 0; link != 0 && steps < inquiry->after.count; steps++) {
            json_count(json, NULL, link - heap->base);
            link = heap_read(heap, link - heap->base + NEXT_FIELD);
        }
        json_close(json, ']');
    }
    json_close(json, ']');
}

static void add_write(const Inquiry *inquiry, const Access *store, Json *json) {
    Write row = {.offset = offset_of(inquiry, store)};
    describe_write(inquiry, store, &row);
    Calls calls = telling_calls(inquiry, &store->chain);
    FieldKind field = field_hit(inquiry, store).kind;
    json_open(json, NULL, '{');
    json_count(json, "offset", row.offset);
    json_count(json, "size", store->size);
    json_string(json, "field", row.field);
    json_string(json, "change", row.change);
    json_literal(json, "is_record",
                 field >= FIELD_LIST_HEAD && field != FIELD_NONE ? "true" : "false");
    bool is_address = points_into_heap(inquiry, store->new_word);
    char *number = format("0x%zx", (size_t)store->new_word);
    json_string(json, "value",
                is_address ? heap_name(&inquiry->heap, store->new_word).text : number);
    free(number);
    json_open(json, "calls", '[');
    for (size_t i = 0; i < calls.count; i++) {
        Origin origin = source_origin(inquiry->judge->submission, calls.places[i].line);
        json_open(json, NULL, '{');
        json_string(json, "file", origin.name);
        json_count(json, "line", origin.line);
        json_string(json, "function", calls.places[i].function);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_close(json, '}');
}

static void add_call(const Inquiry *inquiry, Json *json) {
    json_open(json, NULL, '{');
    json_string(json, "call", inquiry->failure.call);
    if (inquiry->result != NOWHERE) {
        json_count(json, "result", inquiry->result);
    }
    json_count(json, "heap_size", inquiry->heap.size);
    json_literal(json, "has_blocks", inquiry->has_blocks ? "true" : "false");
    add_blocks(inquiry, json);
    add_lists(inquiry, json);
    json_open(json, "writes", '[');
    FOR_EACH_STORE(store, inquiry) {
        symbols_expect(inquiry->symbols, store->chain.returns, MAX_CHAIN);
    }
    FOR_EACH_STORE(store, inquiry) {
        add_write(inquiry, store, json);
    }
    json_close(json, ']');
    json_close(json, '}');
}

/* Returns whether that call passes in this build. */
static bool replay_call(Inquiry *inquiry, const TraceResult *result, const char *library) {
    return evidence_gather(inquiry, result, library) && inquiry->failure.fault == FAULT_NONE;
}

static bool have_same_outcome(const Inquiry *one, const Inquiry *other) {
    bool is_same = one->result == other->result && one->after.count == other->after.count;
    for (size_t i = 0; is_same && i < one->after.count; i++) {
        const Block *block = &one->after.items[i];
        const Block *twin = &other->after.items[i];
        is_same = block->offset == twin->offset && block_header(block) == block_header(twin);
    }
    return is_same;
}

bool explain_inspect(Judge *judge, const TraceResult *result, Json *json) {
    Symbols symbols;
    bool ok = symbols_open(&symbols, judge);
    json_open(json, NULL, '[');
    for (size_t op = 0; ok && op < result->entry->trace.length; op++) {
        TraceResult at_call = {result->entry, .failure.op = op};
        Inquiry *graded = inquiry_start(judge, &symbols, &at_call, (Lead){0});
        Inquiry *traced = inquiry_start(judge, &symbols, &at_call, (Lead){0});
        ok = replay_call(graded, &at_call, judge->submission->library) &&
             replay_call(traced, &at_call, symbols.library) && have_same_outcome(graded, traced);
        if (ok) {
            add_call(traced, json);
        }
        inquiry_free(graded);
        inquiry_free(traced);
    }
    json_close(json, ']');
    symbols_close(&symbols);
    return ok;
}
