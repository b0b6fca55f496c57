/* The one place where a user's file becomes text: UTF-8, with "\n" line ends. No other encoding is
 * guessed at. A comment may hold any bytes, since nothing has to understand them. */
#pragma once

#include "common/base/text.h"

/* A class run looks for these words, and then asks staff to look at the file. */
#define SAVE_AS_UTF8 "Save it as UTF-8"

/* Drops a byte-order mark and takes any line ends, in place. Returns false if there is a NUL byte,
 * as in UTF-16. */
bool decode_text(Text *text, const char *path, Error *error);

/* Whether the text at `from` is UTF-8, up to the first of the characters in `ends`. */
bool is_utf8_until(const char *from, const char *ends);

/* Reads a config, a trace or a recipe of at most `limit` bytes. A line above 1 MiB is an error.
 * The caller frees `text`, whatever the result. */
bool decode_file(const char *path, size_t limit, Text *text, Error *error);
