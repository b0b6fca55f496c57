/* Strings. A Text is one that grows. A zeroed Text is empty and ready for use.
 *
 * Each program runs once and ends, so small strings are kept until then, and nobody frees them.
 * That goes for what format returns, and for all that is made with it. Code that runs for each
 * token, request or line of a large input must not pile them up. It uses a buffer, a Text or
 * allocate_string. */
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

/* Turns the text into a kept string, and leaves `text` empty. */
char *text_keep(Text *text);

/* These three return a kept string too. */
const char *format(const char *pattern, ...) PRINTF_LIKE(1);
char *copy_string(const char *string);
const char *copy_line(const char *from); /* the rest of the line, without its newline */

/* For a fuzz target, between two inputs. No other thread may be running. */
void free_kept_strings(void);

/* Whether `words` stand in the rest of the line at `from`. */
bool line_has(const char *from, const char *words);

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
