/* Writes JSON, and adds the commas and the escapes. Inside a list, `key` is NULL. */
#pragma once

#include "common/base/text.h"

typedef struct {
    Text text;
    int depth;
    bool needs_comma;
    bool on_one_line;
} Json;

/* `bracket` is '{' or '[', and for json_close '}' or ']'. */
void json_open(Json *json, const char *key, char bracket);
void json_close(Json *json, char bracket);

void json_string(Json *json, const char *key, const char *value);
void json_count(Json *json, const char *key, size_t value);
void json_number(Json *json, const char *key, double value);
void json_bool(Json *json, const char *key, bool value);
void json_null(Json *json, const char *key);

/* A word of the heap, in a list. One that JavaScript's numbers cannot hold is a string. */
void json_word(Json *json, size_t word);
