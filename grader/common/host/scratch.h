/* One private folder for a grading's files. It is removed when mdriver exits, and also when a
 * signal ends mdriver. */
#pragma once

#include <sys/types.h>

#include "common/base/text.h"

/* Returns the folder's path. The first call makes the folder. */
const char *scratch_folder(void);

/* Confined tools see only this folder, so all that they need is put here. The mode is given
 * because they may run as another user. */
void scratch_write(const char *name, const Text *contents, mode_t mode);
void scratch_copy(const char *path, mode_t mode);

/* Up to two process groups write to the folder. They are killed before it is removed.
 * `old` is 0 to add a group, and `group` is 0 to remove one. */
void scratch_replace_writer(pid_t old, pid_t group);
