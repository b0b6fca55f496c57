/* mdriver's command line. */
#pragma once

#include "judge/report/report.h"

typedef enum {
    TASK_GRADE,
    TASK_CHECK,
    TASK_COMPILE,
    TASK_RUBRIC,
    TASK_DOCTOR,
    TASK_DESCRIBE,
    TASK_RUN,
    TASK_SHRINK, /* from here on, the tools */
    TASK_DEBUG,
    TASK_INSPECT,
    TASK_VIEW
} Task;

typedef struct {
    Task task;
    const char *source;
    const char **traces;
    size_t trace_count;
    const char *only, *layout, *config, *seed_file, *json, *at, *out, *platform, *deadline,
        *command, *guards;
    const char *folder, *time_limit; /* -t and -s */
    Classic classic;
    bool checkpoint, feedback, full_timing;
    char *seed;
} Options;

/* Answers --help and --version itself, and exits. It parses all the arguments even after a
 * bad one, so that the error can still be written to --json. */
bool options_parse(Options *options, int argc, char **argv, Error *error);

/* ---- seed.c ----
 * Reads the seed, and erases it from the arguments and the environment, which /proc shows. */

/* Wipes `given`, which is NULL or one of main's arguments, and MM_SEED. `file` may be NULL. */
char *seed_take(char *given, const char *file);
