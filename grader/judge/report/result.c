/* Writes the JSON result of a grading, and the JSON of mdriver --describe. */
#include "judge/report/report.h"

#include <stdio.h>
#include <string.h>

#include "common/base/files.h"

static const char *const trace_verdicts[] = {"skipped", "pass", "fail"};

/* These two open an object, and the caller closes it. */
static void open_line(Json *json, const char *key, const Grading *grading, unsigned line) {
    Origin origin = source_origin(&grading->submission, line);
    json_open(json, key, '{');
    json_string(json, "file", origin.name);
    json_count(json, "line", origin.line);
}

static void open_place(Json *json, const char *key, const Grading *grading, SourcePlace place) {
    open_line(json, key, grading, place.line);
    json_string(json, "function", place.function);
}

static void write_as_json(Json *json, const Grading *grading, const Write *write) {
    open_line(json, NULL, grading, write->line);
    if (write->has_offset) {
        json_number(json, "offset", (double)(long)write->offset);
    } else {
        json_null(json, "offset");
    }
    json_string(json, "field", write->field);
    json_string(json, "change", write->change);
    json_bool(json, "wrong", write->is_wrong);
    json_close(json, '}');
}

static void add_explanation(Json *json, const Grading *grading, const Explanation *explanation) {
    json_open(json, "calls", '[');
    for (size_t i = 0; i < explanation->calls.count; i++) {
        open_place(json, NULL, grading, explanation->calls.places[i]);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_open(json, "origins", '[');
    for (size_t i = 0; i < explanation->origin_count; i++) {
        const ValueOrigin *origin = &explanation->origins[i];
        open_place(json, NULL, grading, origin->place);
        json_string(json, "name", origin->name);
        json_string(json, "value", origin->value);
        json_count(json, "op", origin->op);
        json_close(json, '}');
    }
    json_close(json, ']');
    json_bool(json, "store_missing", explanation->store_missing);
    if (explanation->last_write.line != 0) {
        open_place(json, "last_write", grading, explanation->last_write);
        json_count(json, "op", explanation->last_write_op);
        json_close(json, '}');
    } else {
        json_null(json, "last_write");
    }
    json_open(json, "writes", '[');
    for (size_t i = 0; i < explanation->write_count; i++) {
        write_as_json(json, grading, &explanation->writes[i]);
    }
    json_close(json, ']');
    json_string(json, "warning", explanation->warning != NULL ? explanation->warning : "");
    if (explanation->earlier.length > 0) {
        json_open(json, "earlier", '{');
        json_count(json, "op", explanation->earlier_op);
        json_string(json, "call", explanation->earlier_call);
        json_string(json, "message", explanation->earlier.bytes);
        json_close(json, '}');
    }
    if (format_is_own(&explanation->format)) {
        json_string(json, "assumed_format", format_in_words(&explanation->format));
    }
    Text words = {0};
    if (explanation->preface.length > 0) {
        text_add(&words, "%s\n", explanation->preface.bytes);
    }
    text_add(&words, "%s", text_string(&explanation->story));
    if (explanation->gap != NULL) {
        text_add(&words, "The line is not known: %s.\n", explanation->gap);
    }
    json_string(json, "explanation", text_keep(&words));
    json_string(json, "drawing", text_string(&explanation->drawing));
}

static void add_failure(Json *json, const Grading *grading, const Failure *failure,
                        const Explanation *explanation) {
    if (failure->fault == FAULT_NONE) {
        json_null(json, "failure");
        return;
    }
    json_open(json, "failure", '{');
    json_string(json, "kind", failure_kind(failure));
    if (failure->call[0] != '\0') {
        json_count(json, "op", failure->op);
        json_count(json, "trace_line", failure->trace_line);
        json_string(json, "call", failure->call);
    }
    json_string(json, "message", failure->message);
    json_string(json, "hint", hint_for(failure));
    if (failure->source.line != 0) {
        open_place(json, "source", grading, failure->source);
        json_close(json, '}');
    } else {
        json_null(json, "source");
    }
    if (explanation != NULL) {
        add_explanation(json, grading, explanation);
    }
    json_close(json, '}');
}

static void add_usage(Json *json, const TraceResult *result) {
    if (result->verdict != TRACE_PASSED) {
        json_null(json, "at_peak");
        return;
    }
    json_open(json, "at_peak", '{');
    json_count(json, "op", result->peak.request);
    for (Use use = 0; use < USE_COUNT; use++) {
        json_count(json, use_names[use].field, bytes_used(result, use));
    }
    json_close(json, '}');
}

static void add_trace(Json *json, const Grading *grading, const TraceResult *result) {
    size_t ops = result->entry->trace.length - 1;
    json_open(json, NULL, '{');
    json_string(json, "name", result->entry->name);
    json_string(json, "verdict", trace_verdicts[result->verdict]);
    json_bool(json, "scored", result->entry->scored);
    json_bool(json, "uses_realloc", result->entry->trace.uses_realloc);
    json_count(json, "ops", ops);
    json_count(json, "peak_payload", result->peak_payload);
    json_count(json, "heap_size", result->heap_size);
    json_number(json, "utilization", trace_utilization(result));
    bool counted = grading->config.speed_method == SPEED_COUNTED;
    json_number(json, "ns_per_op", counted ? 0 : result->cost / (double)ops);
    json_number(json, "instructions_per_op", counted ? result->cost / (double)ops : 0);
    json_number(json, "speed", trace_speed(result));
    json_string(json, "warnings", text_string(&result->entry->trace.warnings));
    add_usage(json, result);
    add_failure(json, grading, &result->failure, explanation_of(&grading->explanations, result));
    json_close(json, '}');
}

static void add_situations(Json *json, const Grading *grading) {
    const SituationResults *all = &grading->found.situations;
    json_open(json, "situations", '[');
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        json_open(json, NULL, '{');
        json_string(json, "name", one->situation->name);
        json_string(json, "function", situation_function(one->situation));
        json_string(json, "title", one->situation->title);
        json_string(json, "verdict", trace_verdicts[one->shown.verdict]);
        json_string(json, "label", situation_label(one));
        json_count(json, "cases", one->mark.cases);
        json_count(json, "failed", one->mark.failed);
        json_number(json, "credit", one->mark.credit);
        if (one->policy_miss.length > 0) {
            json_string(json, "policy_miss", one->policy_miss.bytes);
        }
        json_bool(json, "in_doubt", one->mark.is_doubtful);
        add_failure(json, grading, &one->shown.failure,
                    explanation_of(&grading->explanations, &one->shown));
        json_close(json, '}');
    }
    json_close(json, ']');
    json_open(json, "never", '[');
    static const char *const habits[] = {"reuses", "splits", "merges"};
    for (size_t bit = 0; bit < COUNT_OF(habits); bit++) {
        if ((all->lacking >> bit & 1) != 0) {
            json_string(json, NULL, habits[bit]);
        }
    }
    json_close(json, ']');
}

static void result_add_parts(Json *json, const Grading *grading, const Score *score) {
    json_open(json, "parts", '[');
    for (const Part *part = score->parts; part < score->parts + score->part_count; part++) {
        json_open(json, NULL, '{');
        json_string(json, "name", part->name);
        json_number(json, "score", part->score);
        json_number(json, "max_score", part->max_score);
        json_bool(json, "extra_credit", part->is_extra);
        json_string(json, "basis", part->basis);
        json_string(json, "next_step", next_step(grading, part));
        json_close(json, '}');
    }
    json_close(json, ']');
}

static void add_checker(Json *json, const Grading *grading) {
    const Exam *exam = &grading->found.exam;
    const char *kinds[DAMAGE_COUNT];
    size_t count = missed_kinds(exam, kinds);
    json_open(json, "checker_missed", '[');
    for (size_t i = 0; i < count; i++) {
        json_string(json, NULL, kinds[i]);
    }
    json_close(json, ']');
    json_open(json, "checker", '{');
    add_failure(json, grading, &exam->shown.failure,
                explanation_of(&grading->of_checker, &exam->shown));
    json_close(json, '}');
}

static void add_timing(Json *json, const Grading *grading) {
    json_open(json, "timing", '{');
    json_string(json, "method", grading->config.speed_method == SPEED_TIMED ? "timed" : "counted");
    json_count(json, "rounds", grading->steadiness.rounds);
    json_number(json, "noise", grading->steadiness.noise);
    json_bool(json, "settled", !grading->steadiness.unsettled);
    json_bool(json, "busy", grading->steadiness.was_busy);
    json_bool(json, "rough", grading->steadiness.is_rough);
    json_close(json, '}');
}

static void add_line_counts(Json *json, const Grading *grading) {
    json_open(json, "line_counts", '[');
    for (size_t line = 0; line < grading->counts.line_count; line++) {
        if (grading->counts.lines[line].runs > 0) {
            open_line(json, NULL, grading, (unsigned)line);
            json_count(json, "count", grading->counts.lines[line].runs);
            json_close(json, '}');
        }
    }
    json_close(json, ']');
}

bool result_write(const Grading *grading, const char *path, Error *error) {
    static const char *const verdicts[] = {"pass", "fail", "rejected", "error"};
    Json json = {0};
    json_open(&json, NULL, '{');
    json_count(&json, "schema", 1);
    json_string(&json, "verdict", verdicts[grading->verdict]);
    json_string(&json, "revision", grading->config.revision);
    if (grading->score.unknown_points > 0) {
        json_null(&json, "score");
        json_number(&json, "max_score", config_total_points(&grading->config));
    } else {
        json_number(&json, "score", grading->score.score);
        json_number(&json, "max_score", grading->score.max_score);
    }
    json_number(&json, "utilization", grading->score.utilization);
    json_number(&json, "speed", grading->score.speed);
    add_failure(&json, grading, &grading->failure, NULL);
    result_add_parts(&json, grading, &grading->score);
    add_situations(&json, grading);
    add_checker(&json, grading);
    json_open(&json, "traces", '[');
    for (size_t i = 0; i < grading->found.trace_count; i++) {
        add_trace(&json, grading, &grading->found.traces[i]);
    }
    json_close(&json, ']');
    if (grading->verdict == VERDICT_FAIL) {
        json_string(&json, "explained", leading_failure(grading)->entry->name);
    }
    add_timing(&json, grading);
    add_line_counts(&json, grading);
    provenance_write(&grading->provenance, &grading->suite, &json);
    json_string(&json, "compiler_output", text_string(&grading->submission.diagnostics));
    json_close(&json, '}');
    return file_write(path, &json.text, error);
}

void description_print(const Grading *grading) {
    const Config *config = &grading->config;
    Score nothing = score_nothing(config, "");
    Json json = {0};
    json_open(&json, NULL, '{');
    json_bool(&json, "realloc", config->realloc == SWITCH_ON);
    json_string(&json, "title", config->title);
    json_number(&json, "checkpoint_points", config->checkpoint_points);
    json_open(&json, "manual", '[');
    for (size_t i = 0; i < config->manual.count; i++) {
        const ManualPart *part = &config->manual.items[i];
        json_open(&json, NULL, '{');
        json_string(&json, "name", part->name);
        json_number(&json, "max_score", part->points);
        json_bool(&json, "extra_credit", config_is_extra(config, part->name));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_string(&json, "reference", config->reference);
    json_count(&json, "alignment", config->alignment);
    json_bool(&json, "lacks_scales", grading->lacks_scales);
    json_number(&json, "max_score", nothing.max_score);
    result_add_parts(&json, grading, &nothing);
    json_open(&json, "trace_files", '[');
    for (const char *path = grading->suite.files.bytes;
         path < grading->suite.files.bytes + grading->suite.files.length;
         path += strlen(path) + 1) {
        json_string(&json, NULL, path);
    }
    json_close(&json, ']');
    json_open(&json, "course_files", '[');
    for (size_t i = 0; i < grading->course.count; i++) {
        json_string(&json, NULL, grading->course.paths[i]);
    }
    json_close(&json, ']');
    static const char *const choices[] = {"layout",     "coalescing", "speed",     "fit",
                                          "list_order", "split",      "bad_frees", "fresh_memory"};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        json_string(&json, choices[i], config_word(config, choices[i]));
    }
    json_count(&json, "pointer_size", config->pointer_size);
    provenance_write(&grading->provenance, &grading->suite, &json);
    json_close(&json, '}');
    fputs(json.text.bytes, stdout);
}
