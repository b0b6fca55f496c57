/* Writes the recording of one call as steps for the viewer: see Step and Note in
 * judge/tools/page/heap.js. A step is a statement, or the part of one before or after a call. */
#include "judge/tools/tools.h"

#include "judge/explain/evidence.h"

/* What clang stores in each variable before its first value. That is no step of the student's. */
#define CLANGS_JUNK ((size_t)0xaaaaaaaaaaaaaaaa)

static void open_note(Json *json, const char *kind, const char *text) {
    json_open(json, NULL, '{');
    json_string(json, "kind", kind);
    json_string(json, "text", text);
}

static void add_remark(Json *json, const char *text) {
    open_note(json, "remark", text);
    json_close(json, '}');
}

/* A loop may have set a variable in a turn that the recording left out. */
static bool tells_of_variable(const Evidence *evidence, const Event *event) {
    if (event->kind == EVENT_VARIABLE) {
        return (event->flags & (IS_PARAMETER | IS_UNSET | IS_RESULT | IS_STATIC)) != 0 &&
               (event->flags & IS_ARRAY) == 0;
    }
    if (event->kind == EVENT_STORE) {
        return event->value != CLANGS_JUNK >> 8 * (WORD - event->size);
    }
    const Event *maker = maker_of(evidence, event);
    return maker == NULL || maker->value != event->value;
}

static void add_variable(const Evidence *evidence, const Event *event, Json *json) {
    const Event *variable = variable_of(evidence, event);
    if (variable == NULL || event->size > WORD || !tells_of_variable(evidence, event)) {
        return;
    }
    bool is_unset = (event->flags & IS_UNSET) != 0;
    open_note(json, "variable", is_unset ? "not set" : value_in_words(evidence, event));
    json_string(json, "name", name_in_words(evidence, event));
    json_count(json, "depth", is_static(variable) ? 0 : variable->depth);
    if (!is_unset && heap_is_near(&evidence->heap, event->value)) {
        json_number(json, "offset", (double)(long)(event->value - evidence->heap.base));
    }
    json_close(json, '}');
}

/* The first store of a loop that fills one word after another has the size of them all. */
static size_t own_size(const Evidence *evidence, const Event *access) {
    for (const Event *next = access + 1; is_copy(access) && next < evidence->end; next++) {
        if ((next->flags & IS_PART) != 0 &&
            is_within(next->address, access->address, access->size)) {
            return next->address - access->address;
        }
    }
    return access->size;
}

/* The words that the access touched, as it left them. Of a long copy, only the first is known. */
static void add_words(const Evidence *evidence, const Event *access, size_t size, Json *json) {
    size_t start = offset_of(evidence, access);
    size_t end = start + smaller(size, WORD);
    size_t unit =
        evidence->heap.format->kind != FORMAT_UNKNOWN ? heap_tag_size(&evidence->heap) : WORD;
    json_open(json, "words", '[');
    for (size_t offset = start - start % unit; offset < end; offset += unit) {
        size_t word = word_at(evidence, offset, access);
        for (size_t at = larger(offset, start); at < smaller(offset + unit, end); at++) {
            word &= ~((size_t)UINT8_MAX << 8 * (at - offset));
            word |= (access->value >> 8 * (at - start) & UINT8_MAX) << 8 * (at - offset);
        }
        json_count(json, NULL, offset);
        json_word(json, unit < WORD ? (uint32_t)word : word);
    }
    json_close(json, ']');
}

static void add_access(const Evidence *evidence, const Event *access, Json *json) {
    bool is_store = access->kind == EVENT_STORE;
    const char *place = heap_name(&evidence->heap, access->address);
    size_t size = own_size(evidence, access);
    bool is_last = evidence->died && access == evidence->end - 1 && !evidence->recording.is_cut;
    const char *verb = is_store ? "Writes" : "Reads";
    const char *words = format("%s %s: %s", verb, name_in_words(evidence, access),
                               value_in_words(evidence, access));
    if (is_last || size > WORD) {
        words = format("%s %zu bytes at %s%s", verb, size, place,
                       is_last ? ", and gets no further" : "");
    }
    open_note(json, is_store ? "write" : "read", words);
    if (heap_is_near(&evidence->heap, access->address)) {
        json_number(json, "offset", (double)(long)offset_of(evidence, access));
        json_count(json, "size", size);
    }
    if (points_into_heap(evidence, access->address) && !is_last) {
        add_words(evidence, access, size, json);
    }
    json_close(json, '}');
}

static void add_printed(const Evidence *evidence, const Event *print, Json *json) {
    Text printed = arena_printed(&evidence->judge->arena, print->address, print->size);
    bool is_kept = evidence->recording.printed - print->address <= OUTPUT_KEPT;
    open_note(json, "print", is_kept ? text_string(&printed) : "(The call printed too much.)\n");
    json_close(json, '}');
    text_free(&printed);
}

static void add_note(const Evidence *evidence, const Event *event, Json *json) {
    bool may_have_crashed = evidence->died && event == evidence->end - 1;
    if (event->kind == EVENT_TEST) {
        add_remark(json, event->value != 0 ? "The test is true" : "The test is false");
    } else if (event->kind == EVENT_GROW) {
        open_note(json, "grow", format("mem_sbrk is given %s", value_in_words(evidence, event)));
        json_count(json, "size", event->heap_size);
        json_close(json, '}');
    } else if (event->kind == EVENT_PRINT) {
        add_printed(evidence, event, json);
    } else if (is_access(event) && variable_of(evidence, event) == NULL) {
        if (may_have_crashed || heap_is_near(&evidence->heap, event->address)) {
            add_access(evidence, event, json);
        }
    } else if (is_access(event) || event->kind == EVENT_VARIABLE) {
        add_variable(evidence, event, json);
    }
}

/* The event whose site and depth a new step has, or NULL if the step goes on. */
static const Event *step_begun_by(const Evidence *evidence, const Event *event) {
    if (event->kind == EVENT_LEAVE) {
        return event->depth > 1 ? call_around(evidence, event) : NULL;
    }
    return event->kind == EVENT_LINE || event->kind == EVENT_ENTER ? event : NULL;
}

static void open_step(const Evidence *evidence, const Event *event, Json *json) {
    const Event *begun = step_begun_by(evidence, event);
    bool is_call = event->kind == EVENT_ENTER;
    size_t site = is_call ? event->value : begun->site;
    SourcePlace place = place_at(evidence->code, site);
    json_open(json, NULL, '{');
    json_count(json, "time", (size_t)(event - evidence->start));
    json_count(json, "site", site);
    json_count(json, "line", place.line);
    json_count(json, "depth", begun->depth + (is_call ? 1 : 0));
    if (is_call) {
        json_string(json, "enters", place.function);
    } else if (event->kind == EVENT_LINE && event->value > 0) {
        json_count(json, "turns", event->value);
    }
    json_open(json, "notes", '[');
}

/* The static variables come before the first step, and become notes of it. */
static void add_steps(const Evidence *evidence, Json *json) {
    const Event *first = evidence->start;
    while (first < evidence->end && step_begun_by(evidence, first) == NULL) {
        first++;
    }
    if (first == evidence->end) {
        return;
    }
    open_step(evidence, first, json);
    FOR_EACH_EVENT(event, evidence) {
        if (event > first && step_begun_by(evidence, event) != NULL) {
            json_close(json, ']');
            json_close(json, '}');
            open_step(evidence, event, json);
        }
        add_note(evidence, event, json);
    }
    if (evidence->recording.is_cut) {
        add_remark(json, "The recording ends here. The call went on.");
    }
    json_close(json, ']');
    json_close(json, '}');
}

void steps_record(Judge *judge, const TraceResult *result, size_t op, Json *json) {
    const char *library = traced_library(judge);
    json_open(json, format("%zu", op), '[');
    if (library != NULL) {
        TraceResult passing = {result->entry, .failure.op = op};
        Evidence *evidence = evidence_gather(judge, op == result->failure.op ? result : &passing,
                                             NOT_EARLIER, library);
        add_steps(evidence, json);
        evidence_free(evidence);
    }
    json_close(json, ']');
}
