/* Splits text into lines and words, for the parsers. */
#include "common/input/lines.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

Lines lines_start(const char *path, Text *text, Error *error) {
    text_append(text, "", 0);
    return (Lines){.path = path, .rest = text->bytes, .error = error};
}

char *trim(char *string) {
    while (isspace((unsigned char)*string)) {
        string++;
    }
    char *end = string + strlen(string);
    while (end > string && isspace((unsigned char)end[-1])) {
        end--;
    }
    *end = '\0';
    return string;
}

char *lines_next(Lines *lines) {
    while (*lines->rest != '\0') {
        char *line = lines->rest;
        lines->rest = (char *)after_line(line);
        lines->number++;
        line[strcspn(line, "#\n")] = '\0';
        line = trim(line);
        if (*line != '\0') {
            return line;
        }
    }
    return NULL;
}

bool lines_fail(const Lines *lines, const char *format, ...) {
    char cause[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return error_set(lines->error, "%s:%u: %s", lines->path, lines->number, cause);
}

char *next_word(char **line) {
    return strtok_r(*line, " \t", line);
}

int find_word(const char *word, const char *const list[]) {
    for (int i = 0; word != NULL && list[i] != NULL; i++) {
        if (strcasecmp(word, list[i]) == 0) {
            return i;
        }
    }
    return -1;
}

bool parse_count(const char *word, size_t *value) {
    /* strtoul alone would also take spaces and a sign. */
    if (word == NULL || !isdigit((unsigned char)word[0])) {
        return false;
    }
    char *end = NULL;
    errno = 0;
    *value = strtoul(word, &end, 10);
    return *end == '\0' && errno == 0;
}

bool parse_count_between(const char *word, size_t least, size_t most, size_t *value) {
    return parse_count(word, value) && *value >= least && *value <= most;
}
