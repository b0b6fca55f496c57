/* Walks decoded text line by line, for the parsers of traces, recipes and course.ini.
 * It splits the text in place, drops comments, and keeps the line number for errors. */
#pragma once

#include <stdint.h>

#include "common/base/text.h"

typedef struct {
    const char *path;
    char *rest;      /* what has not been read */
    uint32_t number; /* of the line last returned, from 1 */
    Error *error;
} Lines;

Lines lines_start(const char *path, Text *text, Error *error);

/* The next line that holds more than a comment, trimmed, or NULL at the end. */
char *lines_next(Lines *lines);

/* Sets the error to "path:line: ..." and returns false. */
bool lines_fail(const Lines *lines, const char *format, ...) PRINTF_LIKE(2);

/* Cuts the next word off `*line`. Returns NULL when there is none. */
char *next_word(char **line);

char *trim(char *string);

/* The position of `word` in a list that ends with NULL, or -1. It ignores case. */
int find_word(const char *word, const char *const list[]);

/* Takes decimal digits only, and refuses what does not fit. A refusal may change `value`. */
bool parse_count(const char *word, size_t *value);

/* The same, but also false if it is not from `least` to `most`. */
bool parse_count_between(const char *word, size_t least, size_t most, size_t *value);
