/* make view: writes one HTML file that holds the page in judge/tools/page and a heap's history. */
#include <stdlib.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "judge/tools/history.h"
#include "judge/tools/tools.h"

/* Returns the request that it is shown at: the one that did the damage. */
static size_t add_failure(Judge *judge, TraceResult *result, Json *json) {
    Explanations all = {0};
    explanations_add(&all, result);
    explain_failures(judge, &all);
    const Explanation *explanation = explanation_of(&all, result);
    const Failure *failure = &result->failure;
    json_open(json, "failure", '{');
    json_string(json, "kind", failure_kind(failure));
    bool has_earlier = explanation->earlier.length > 0;
    size_t op = has_earlier ? explanation->earlier_op : failure->op;
    json_count(json, "op", op);
    json_count(json, "failsAt", failure->op);
    if (has_earlier ? explanation->has_earlier_block : failure->has_block) {
        json_count(json, "block", has_earlier ? explanation->earlier_block : failure->block);
    }
    json_string(json, "earlier", text_string(&explanation->earlier));
    json_string(json, "preface", text_string(&explanation->preface));
    json_string(json, "message", failure->message);
    json_open(json, "writes", '[');
    for (size_t i = 0; i < explanation->write_count; i++) {
        write_as_json(json, judge->submission, &explanation->writes[i]);
    }
    json_close(json, ']');
    json_string(json, "story", text_string(&explanation->story));
    json_string(json, "hint", hint_for(failure));
    json_close(json, '}');
    return op;
}

static void add_usage(const TraceResult *result, Json *json) {
    json_open(json, "usage", '[');
    for (Use use = 0; use < USE_COUNT; use++) {
        json_open(json, NULL, '{');
        json_string(json, "label", use_names[use].label);
        json_string(json, "meaning", use_names[use].meaning);
        json_count(json, "bytes", bytes_used(result, use));
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_format(const Format *format, Json *json) {
    json_literal(json, "hasBlocks", format->kind != FORMAT_UNKNOWN ? "true" : "false");
    json_open(json, "format", '{');
    json_count(json, "tagSize", format->tags.size);
    json_count(json, "firstBlock", format->first_block);
    json_literal(json, "hasLists", format->kind == FORMAT_BLOCKINFO ? "true" : "false");
    json_literal(json, "hasPrecedingBit", format->tags.has_preceding_bit ? "true" : "false");
    json_string(json, "words", format_in_words(format).text);
    json_close(json, '}');
}

static Text page_data(const ToolJob *job) {
    TraceResult *result = job->result;
    size_t focus = result->verdict == TRACE_FAILED ? result->failure.op : result->peak.request;
    if (job->has_at) {
        focus = job->at;
    }
    Json json = {0};
    json_open(&json, NULL, '{');
    json_string(&json, "trace", result->entry->name);
    json_string(&json, "file", path_name(job->judge->submission->path));
    add_format(&job->judge->format, &json);
    json_count(&json, "requests", result->entry->trace.length - 1);
    history_record(job->judge, result, focus, &json);
    if (result->verdict == TRACE_FAILED) {
        size_t shown_at = add_failure(job->judge, result, &json);
        focus = job->has_at ? focus : shown_at;
    } else {
        json_count(&json, "peak", result->peak.request);
        add_usage(result, &json);
    }
    json_count(&json, "focus", focus);
    json_close(&json, '}');
    return json.text;
}

static void add_part(const Kit *kit, const char *name, int name_length, Text *page) {
    char *path = format("%s/%.*s", kit->page, name_length, name);
    Text part;
    Error error;
    if (!file_read(path, MIB, &part, &error)) {
        fatal("%s", error.text);
    }
    text_append(page, part.bytes, part.length);
    text_free(&part);
    free(path);
}

/* In page.html, {{data}} stands for the data, and {{NAME}} for the file of that name. */
static Text fill_in_page(const Kit *kit, const Text *data) {
    Text frame = {0};
    Text page = {0};
    add_part(kit, "page.html", (int)strlen("page.html"), &frame);
    const char *rest = text_string(&frame);
    for (const char *mark = NULL; (mark = strstr(rest, "{{")) != NULL;) {
        text_append(&page, rest, (size_t)(mark - rest));
        size_t length = strcspn(mark + 2, "}");
        if (starts_with(mark, "{{data}}")) {
            text_append(&page, data->bytes, data->length);
        } else {
            add_part(kit, mark + 2, (int)length, &page);
        }
        rest = mark + 2 + length + strspn(mark + 2 + length, "}");
    }
    text_add(&page, "%s", rest);
    text_free(&frame);
    return page;
}

int tool_view(const ToolJob *job) {
    Text data = page_data(job);
    Text page = fill_in_page(job->judge->kit, &data);
    char *path = job->out != NULL ? format("%s", job->out)
                                  : format("%s.html", path_name(job->result->entry->name));
    Error error;
    if (!file_write(path, &page, &error)) {
        fatal("%s", error.text);
    }
    progress_clear();
    print_paragraph(0, "Open this file in a browser: %s", path);
    free(path);
    text_free(&page);
    text_free(&data);
    return 0;
}
