/* Writes JSON into a Text, one value at a time. */
#include "common/base/json_writer.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

static void start_value(Json *json, const char *key) {
    if (json->on_one_line) {
        text_add(&json->text, "%s", json->needs_comma ? ", " : "");
    } else if (json->depth > 0) {
        text_add(&json->text, "%s\n%*s", json->needs_comma ? "," : "", 2 * json->depth, "");
    }
    if (key != NULL) {
        text_add(&json->text, "\"%s\": ", key);
    }
    json->needs_comma = true;
}

void json_open(Json *json, const char *key, char bracket) {
    start_value(json, key);
    text_add(&json->text, "%c", bracket);
    json->depth++;
    json->needs_comma = false;
}

void json_close(Json *json, char bracket) {
    assert(json->depth > 0);
    json->depth--;
    if (json->needs_comma && !json->on_one_line) {
        text_add(&json->text, "\n%*s", 2 * json->depth, "");
    }
    text_add(&json->text, "%c%s", bracket, json->depth == 0 ? "\n" : "");
    json->needs_comma = true;
}

void json_string(Json *json, const char *key, const char *value) {
    Text printable = {0};
    text_append_printable(&printable, value, strlen(value));
    start_value(json, key);
    text_add(&json->text, "\"");
    for (const char *at = text_string(&printable); *at != '\0'; at++) {
        if (*at == '"' || *at == '\\' || *at == '\n') {
            text_add(&json->text, "\\%c", *at == '\n' ? 'n' : *at);
        } else if (*at == '\t' || *at == '<') { /* Escaping '<' makes it safe inside HTML. */
            text_add(&json->text, "\\u%04x", *at);
        } else {
            text_append(&json->text, at, 1);
        }
    }
    text_add(&json->text, "\"");
    text_free(&printable);
}

void json_count(Json *json, const char *key, size_t value) {
    start_value(json, key);
    text_add(&json->text, "%zu", value);
}

void json_word(Json *json, size_t word) {
    start_value(json, NULL);
    text_add(&json->text, (uint64_t)word >> 53 == 0 ? "%zu" : "\"0x%zx\"", word);
}

void json_number(Json *json, const char *key, double value) {
    start_value(json, key);
    text_add(&json->text, "%.10g", isfinite(value) ? value : 0);
}

void json_bool(Json *json, const char *key, bool value) {
    start_value(json, key);
    text_add(&json->text, value ? "true" : "false");
}

void json_null(Json *json, const char *key) {
    start_value(json, key);
    text_add(&json->text, "null");
}
