/* mdriver --inspect: what each call of a trace that passes did, as JSON. */
#include "judge/explain/diagnosis.h"

/* Where no format fits, these are the payloads. */
static void add_blocks(const Evidence *evidence, Json *json) {
    const Blocks *after = &evidence->after;
    json_open(json, "blocks", '[');
    for (const Block *block = after->items; block < after->items + after->count; block++) {
        if (block->size > 0) {
            json_open(json, NULL, '{');
            json_count(json, "offset", block->offset);
            json_count(json, "size", block->size);
            json_bool(json, "used", block->is_used);
            json_close(json, '}');
        }
    }
    json_close(json, ']');
}

static void add_lists(const Evidence *evidence, Json *json) {
    const Heap *heap = &evidence->heap;
    json_open(json, "lists", '[');
    for (size_t list = 0; evidence->has_lists && list < evidence->judge->submission->list_count;
         list++) {
        json_open(json, NULL, '[');
        size_t link = heap_read(heap, list * WORD);
        for (size_t steps = 0; link != 0 && steps < evidence->after.count; steps++) {
            json_count(json, NULL, link - heap->base);
            link = heap_read(heap, link - heap->base + NEXT_FIELD);
        }
        json_close(json, ']');
    }
    json_close(json, ']');
}

static void add_write(const Evidence *evidence, const Event *store, Json *json) {
    Write row = describe_write(evidence, store);
    bool is_given = is_in_given_helper(evidence, store);
    Calls calls = calls_to(evidence, is_given ? store : as_student_sees(evidence, store));
    FieldKind field = field_hit(evidence, store).kind;
    json_open(json, NULL, '{');
    json_count(json, "offset", row.offset);
    json_count(json, "size", store->size);
    json_string(json, "field", row.field);
    json_string(json, "change", row.change);
    json_bool(json, "is_record", field >= FIELD_LIST_HEAD && field != FIELD_NONE);
    bool is_address = points_into_heap(evidence, store->value);
    json_string(json, "value",
                is_address ? heap_name(&evidence->heap, store->value)
                           : format("0x%zx", (size_t)store->value));
    json_open(json, "calls", '[');
    for (size_t i = 0; i < calls.count; i++) {
        Origin origin = source_origin(evidence->judge->submission, calls.places[i].line);
        json_open(json, NULL, '{');
        json_string(json, "file", origin.name);
        json_count(json, "line", origin.line);
        json_string(json, "function", calls.places[i].function);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_close(json, '}');
}

static void add_call(const Evidence *evidence, Json *json) {
    json_open(json, NULL, '{');
    json_string(json, "call", evidence->failure.call);
    if (evidence->result != NOWHERE) {
        json_count(json, "result", evidence->result);
    }
    json_count(json, "heap_size", evidence->heap.size);
    json_bool(json, "has_blocks", evidence->has_blocks);
    add_blocks(evidence, json);
    add_lists(evidence, json);
    json_open(json, "writes", '[');
    FOR_EACH_STORE(store, evidence) {
        add_write(evidence, store, json);
    }
    json_close(json, ']');
    json_close(json, '}');
}

static bool passed(const Evidence *evidence) {
    return evidence->is_traced && evidence->failure.fault == FAULT_NONE;
}

static bool have_same_outcome(const Evidence *one, const Evidence *other) {
    bool is_same = one->result == other->result && one->after.count == other->after.count;
    for (size_t i = 0; is_same && i < one->after.count; i++) {
        const Block *block = &one->after.items[i];
        const Block *twin = &other->after.items[i];
        is_same = block->offset == twin->offset && block_header(block) == block_header(twin);
    }
    return is_same;
}

bool explain_inspect(Judge *judge, const TraceResult *result, Json *json) {
    const char *library = traced_library(judge);
    bool ok = library != NULL;
    json_open(json, NULL, '[');
    for (size_t op = 0; ok && op < result->entry->trace.length; op++) {
        TraceResult at_call = {result->entry, .failure.op = op};
        Evidence *graded =
            evidence_gather(judge, &at_call, NOT_EARLIER, judge->submission->library);
        Evidence *traced = evidence_gather(judge, &at_call, NOT_EARLIER, library);
        ok = passed(graded) && passed(traced) && have_same_outcome(graded, traced);
        if (ok) {
            add_call(traced, json);
        }
        evidence_free(graded);
        evidence_free(traced);
    }
    json_close(json, ']');
    return ok;
}
