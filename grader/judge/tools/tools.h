/* The student's tools. Each works on one trace that has already been judged, and returns
 * mdriver's exit status. */
#pragma once

#include "judge/report/report.h"

typedef struct {
    Judge *judge;
    Grading *grading;
    TraceResult *result;
    bool has_at;
    size_t at;       /* a request of the trace */
    const char *out; /* NULL for the usual name */
} ToolJob;

int tool_shrink(const ToolJob *job);
int tool_debug(const ToolJob *job);
int tool_view(const ToolJob *job);
int tool_inspect(const ToolJob *job);

/* A few requests that fail as this trace does, or nothing if none are found quickly. */
Text tool_small_trace(Judge *judge, const TraceResult *result);

/* The exception: it takes a shell command, and returns that command's status. */
int tool_run_program(const Kit *kit, const Grading *grading, const char *command);
