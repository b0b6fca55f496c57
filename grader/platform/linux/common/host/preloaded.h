/* Runs a real program, unconfined, with a library in LD_PRELOAD. */
#pragma once

/* Returns its exit status as a shell would give it. A program that cannot start is fatal. */
int preloaded_run(const char *library, char *const arguments[]);

enum {
    KILLED_BY = 128 /* A program killed by signal N has the status KILLED_BY + N. */
};
