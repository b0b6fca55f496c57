/* make view: writes one HTML file that holds the viewer in judge/tools/page, and its data. The
 * View type in page/heap.js describes that data. */
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "judge/explain/earlier.h"
#include "judge/tools/tools.h"

/* Calls near the one that is asked for are recorded too, while the page stays small and quick.
 * For each, the trace is replayed from its start. */
#define MOST_BYTES (900 * KIB)
#define MOST_REPLAYED 20000

static void add_mark(Json *json, const char *kind, size_t op, size_t time, unsigned line,
                     const char *words) {
    json_open(json, NULL, '{');
    json_string(json, "kind", kind);
    json_count(json, "op", op);
    json_count(json, "time", time);
    json_count(json, "line", line);
    json_string(json, "words", words);
    json_close(json, '}');
}

/* Puts the requests that the marks are in into `ops`, and returns how many there are. */
static size_t add_marks(const ToolJob *job, size_t ops[], Json *json) {
    const Failure *failure = &job->result->failure;
    const Explanation *explanation = explanation_of(&job->grading->explanations, job->result);
    size_t count = 0;
    bool is_earlier = explanation->earlier.length > 0;
    ops[count++] = is_earlier ? explanation->earlier_op : failure->op;
    if (explanation->calls.count > 0) {
        const char *opening = explanation->opening;
        const char *words = format("%.*s. The outcome: %s", (int)strlen(opening) - 1, opening,
                                   is_earlier ? explanation->earlier.bytes : failure->message);
        add_mark(json, "wrong", ops[0], explanation->time, explanation->calls.places[0].line,
                 words);
    }
    for (size_t i = 0; i < explanation->origin_count; i++) {
        const ValueOrigin *origin = &explanation->origins[i];
        add_mark(json, "origin", origin->op, origin->time, origin->place.line, origin->words.bytes);
        ops[count++] = origin->op;
    }
    bool has_stopped = failure->fault >= FAULT_PAST_BREAK && failure->fault <= FAULT_EXITED;
    add_mark(json, "failure", failure->op, has_stopped ? MAX_EVENTS : 0, 0, failure->message);
    ops[count++] = failure->op;
    return count;
}

static bool is_among(size_t op, const size_t ops[], size_t count) {
    bool is_found = false;
    for (size_t i = 0; i < count; i++) {
        is_found |= ops[i] == op;
    }
    return is_found;
}

/* `ops` are those that must be recorded. The viewer opens at the first. */
static void add_calls(const ToolJob *job, Stretch shown, const size_t ops[], size_t count,
                      Json *json) {
    job->judge->waits_for_tracing = true;
    json_count(json, "focus", ops[0]);
    json_open(json, "calls", '{');
    for (size_t i = 0; i < count; i++) {
        if (!is_among(ops[i], ops, i)) {
            steps_record(job->judge, job->result, ops[i], json);
        }
    }
    size_t replayed = ops[0];
    size_t length = json->text.length;
    for (size_t i = 1; i < 2 * (shown.end - shown.first) && json->text.length < MOST_BYTES; i++) {
        size_t op = i % 2 == 0 ? ops[0] + i / 2 : ops[0] - (i + 1) / 2;
        bool is_wanted = op >= shown.first && op < shown.end && !is_among(op, ops, count);
        replayed += is_wanted ? op : 0;
        length = json->text.length;
        if (is_wanted && replayed < MOST_REPLAYED) {
            steps_record(job->judge, job->result, op, json);
        }
    }
    if (json->text.length >= MOST_BYTES) {
        json->text.length = length; /* The last call was one too many. */
    }
    json_close(json, '}');
}

static void add_format(const Judge *judge, Json *json) {
    const Format *format = &judge->format;
    bool is_known = format->kind != FORMAT_UNKNOWN;
    json_open(json, "format", '{');
    json_bool(json, "hasBlocks", is_known);
    json_count(json, "lists", format->kind == FORMAT_BLOCKINFO ? judge->submission->list_count : 0);
    json_count(json, "tagSize", is_known ? format->tags.size : WORD);
    json_count(json, "pointerSize", judge->config->pointer_size);
    json_count(json, "firstBlock", format->first_block);
    json_count(json, "smallestBlock", format->smallest_block);
    json_count(json, "ignoredBits", format->ignored_bits);
    json_count(json, "sizeLeavesOut", format->quirks.size_leaves_out);
    json_bool(json, "hasPrecedingBit", format->tags.has_preceding_bit);
    json_bool(json, "usedHaveFooters", format->tags.used_have_footers);
    json_string(json, "words", format_in_words(format));
    json_close(json, '}');
}

static void add_source(const Submission *submission, Json *json) {
    json_open(json, "source", '[');
    unsigned number = 1;
    for (const char *at = submission->source.bytes; *at != '\0'; at = after_line(at)) {
        Origin origin = source_origin(submission, number++);
        json_open(json, NULL, '[');
        json_string(json, NULL, origin.name);
        json_count(json, NULL, origin.line);
        json_string(json, NULL, copy_line(at));
        json_close(json, ']');
    }
    json_close(json, ']');
}

static void add_report(const ToolJob *job, Json *json) {
    Text report = {0};
    Text *outer = say_into(&report);
    if (job->result->verdict == TRACE_FAILED) {
        print_failure(job->grading, job->result, BRIEF_NOT_AT_ALL);
    } else {
        print_usage(job->result, &(Growth){0});
    }
    say_into(outer);
    json_string(json, "report", text_string(&report));
}

static Text page_data(const ToolJob *job) {
    Judge *judge = job->judge;
    TraceResult *result = job->result;
    size_t focus = result->verdict == TRACE_FAILED ? result->failure.op : result->peak.request;
    if (result->verdict == TRACE_PASSED && job->grading->only_situation != NULL) {
        focus = result->tested_call != 0 ? result->tested_call : result->entry->trace.length - 1;
    }
    Json json = {.on_one_line = true};
    cpu_settle();
    judge->format = format_with_quirks(judge);
    json_open(&json, NULL, '{');
    json_string(&json, "trace", result->entry->name);
    json_count(&json, "last", result->entry->trace.length - 1);
    add_format(judge, &json);
    add_source(judge->submission, &json);
    Stretch shown = history_record(judge, result, job->has_at ? job->at : focus, &json);
    explanations_add(&job->grading->explanations, result);
    explain_failures(judge, &job->grading->explanations);
    add_report(job, &json);

    if (result->failure.has_block) {
        json_count(&json, "wrongBlock", result->failure.block);
    }
    size_t ops[MAX_ORIGINS + 3] = {job->has_at ? smaller(job->at, shown.end - 1) : focus};
    size_t count = 1;
    json_open(&json, "marks", '[');
    if (result->verdict == TRACE_FAILED) {
        count = job->has_at ? 1 + add_marks(job, ops + 1, &json) : add_marks(job, ops, &json);
    } else {
        add_mark(&json, "peak", result->peak.request, 0, 0, "The most payload is live here.");
    }
    json_close(&json, ']');
    add_calls(job, shown, ops, count, &json);
    json_close(&json, '}');
    return json.text;
}

/* The scripts become one, so their imports of each other are left out. */
static void add_part(const Kit *kit, const char *name, Text *page) {
    Text part = file_read_or_die(format("%s/%s", kit->page, name), MIB);
    for (const char *line = part.bytes; *line != '\0'; line = after_line(line)) {
        if (!starts_with(line, "import ")) {
            text_append(page, line, (size_t)(after_line(line) - line));
        }
    }
    text_free(&part);
}

/* In page.html, {{data}} stands for the data, and {{NAME}} for the file of that name. */
static Text fill_in_page(const Kit *kit, const Text *data) {
    Text frame = {0};
    Text page = {0};
    add_part(kit, "page.html", &frame);
    const char *rest = text_string(&frame);
    for (const char *mark = NULL; (mark = strstr(rest, "{{")) != NULL;) {
        text_append(&page, rest, (size_t)(mark - rest));
        size_t length = strcspn(mark + 2, "}");
        if (starts_with(mark, "{{data}}")) {
            text_append(&page, data->bytes, data->length);
        } else {
            add_part(kit, format("%.*s", (int)length, mark + 2), &page);
        }
        rest = mark + 2 + length + strspn(mark + 2 + length, "}");
    }
    text_add(&page, "%s", rest);
    return page;
}

int tool_view(const ToolJob *job) {
    Text data = page_data(job);
    Text page = fill_in_page(job->judge->kit, &data);
    const char *path =
        job->out != NULL ? job->out : format("%s.html", path_name(job->result->entry->name));
    file_write_or_die(path, &page);
    progress_clear();
    print_paragraph(0, "Open this file in a browser: %s", path);
    return 0;
}
