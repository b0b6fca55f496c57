#include "judge/report/report.h"

#include <stdio.h>
#include <string.h>

void description_print(const Grading *grading) {
    const Config *config = &grading->config;
    Score nothing = score_nothing(config, "");
    Json json = {0};
    json_open(&json, NULL, '{');
    json_literal(&json, "realloc", config->realloc == SWITCH_ON ? "true" : "false");
    json_string(&json, "reference", config->reference);
    json_count(&json, "alignment", config->alignment);
    json_literal(&json, "lacks_scales", grading->lacks_scales ? "true" : "false");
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
    static const char *const choices[] = {"layout",     "coalescing", "speed",    "fit",
                                          "list_order", "split",      "bad_frees"};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        json_string(&json, choices[i], config_word(config, choices[i]));
    }
    json_count(&json, "pointer_size", config->pointer_size);
    provenance_write(&grading->provenance, &grading->suite, &json);
    json_close(&json, '}');
    fputs(json.text.bytes, stdout);
    text_free(&json.text);
}
