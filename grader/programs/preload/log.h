/* The log that the recorder makes for mmtrace: one file for each process. The recorder uses mmap
 * and not write, so that the log is complete after a crash, an exec or an _exit. */
#pragma once

#include "common/input/trace.h"

#define LOG_FOLDER_VARIABLE "MM_RECORD_INTO"
#define LOG_SUFFIX ".log"

/* An address is 0 where the call had none: `before` for malloc, and `after` for free. */
typedef struct {
    uintptr_t before, after;
    size_t size;
} Event;

typedef struct {
    char program[64];
    size_t count; /* goes on counting when `events` is full */
    Event events[MAX_REQUESTS];
} Log;
