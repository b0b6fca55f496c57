/* A string that grows. A zeroed Text is empty and ready for use. */
#pragma once

#include <stdarg.h>

#include "common/base/error.h"

typedef struct {
    char *bytes; /* NULL, or terminated by a NUL that `length` does not count */
    size_t length, capacity;
} Text;

void text_append(Text *text, const void *bytes, size_t length);
void text_add(Text *text, const char *format, ...) PRINTF_LIKE(2);
void text_add_arguments(Text *text, const char *pattern, va_list arguments);
const char *text_string(const Text *text);
void text_free(Text *text);

/* Appends untrusted bytes as valid UTF-8 with no control code but newline and tab. */
void text_append_printable(Text *text, const char *bytes, size_t length);

/* Appends `word` so that a shell reads it back unchanged. */
void add_shell_word(Text *text, const char *word);

/* The length of the valid UTF-8 character that starts `bytes`, or 0. */
size_t utf8_length(const char *bytes, size_t available);

/* Returns a new string, which the caller frees. */
char *format(const char *pattern, ...) PRINTF_LIKE(1);

/* The rest of the line at `from`, without its newline, as a new string. */
char *copy_line(const char *from);

/* Where the next line starts, or else where the text ends. */
const char *after_line(const char *from);

bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);

/* Like ends_with, but ignores case: some systems save names in capitals. */
bool has_extension(const char *path, const char *extension);

/* Prints to standard error, without control codes. */
void print_warnings(const Text *warnings);

/* "" for 1 and "s" otherwise. */
const char *plural(size_t count);
