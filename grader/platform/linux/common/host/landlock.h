/* Limits a toolchain process to the toolchain's own files and one folder. Scanning the source
 * for file names would not be enough: macros can build #include, #line and .incbin. */
#pragma once

#include <stdbool.h>

bool landlock_exists(void);

/* Restricts this process and its children permanently. `programs` lists the programs that it
 * will run, by name or by path, and ends with NULL. A folder in that list is readable too. */
bool landlock_enter(const char *folder, const char *const programs[]);
