/* Runs a real program, unconfined, and perhaps with a library in LD_PRELOAD. */
#pragma once

#include <stdbool.h>

/* Waits for it, and gives the status of waitpid. Returns false, with errno, if it cannot start. */
bool run_in_foreground(char *const arguments[], int *status);

/* Returns its exit status as a shell would give it. A program that cannot start is fatal. */
int preloaded_run(const char *library, char *const arguments[]);

enum {
    KILLED_BY = 128 /* A program killed by signal N has the status KILLED_BY + N. */
};
