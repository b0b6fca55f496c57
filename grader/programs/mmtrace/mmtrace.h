/* The commands of mmtrace that have a file of their own. */
#pragma once

#include "common/input/trace.h"

/* ---- record.c ----
 * mmtrace record: runs a program under programs/preload/recorder.c, and makes one trace of its
 * logs. */

typedef struct {
    char **command;
    const char *only; /* the name of the one program to keep, or NULL */
    size_t limit;     /* on requests */
} Recording;

/* Returns the command's exit status. A run without any request is fatal. */
int record(const Recording *recording, Trace *trace);

/* ---- stat.c ----
 * mmtrace stat: what a trace asks of an allocator. */

void stat_print(const char *name, const Trace *trace);
