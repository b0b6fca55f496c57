/* Whole files, and the parts of a path. */
#pragma once

#include "common/base/text.h"

/* Reads a regular file of at most `limit` bytes. On failure `contents` stays empty. */
bool file_read(const char *path, size_t limit, Text *contents, Error *error);

/* The same, for one that is open already. */
bool file_read_open(int fd, const char *path, size_t limit, Text *contents, Error *error);

/* Replaces the file in one step, so that a reader never sees half of it, and makes
 * its folder if needed. A device, a pipe or a link is not replaced, but opened and written. */
bool file_write(const char *path, const Text *contents, Error *error);

/* As file_read and file_write, but a failure is fatal. */
Text file_read_or_die(const char *path, size_t limit);
void file_write_or_die(const char *path, const Text *contents);

/* Whether file_write is likely to work. It makes the folder, but not the file. */
bool file_is_writable(const char *path, Error *error);

bool path_exists(const char *path);
bool path_is_folder(const char *path);
bool paths_are_same_file(const char *a, const char *b);

/* What follows the last slash. Points into `path`. */
const char *path_name(const char *path);

/* What comes before the last slash, or ".". */
const char *path_folder(const char *path);

/* Finds a program as a shell would, or returns NULL. */
const char *path_search(const char *program);
