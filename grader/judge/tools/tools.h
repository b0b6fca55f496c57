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

/* ---- reduce.c ----
 * Searches for a short trace that fails as a long one does. */

/* The caller frees the trace. `resized` says whether sizes had to change to get it so short. */
Trace reduce_failure(Judge *judge, const TraceResult *result, int64_t budget, bool *resized);

/* ---- history.c ----
 * Records how a heap changes from request to request, as JSON for the page in judge/tools/page. */

/* The requests from `first` up to, but without, `end`. */
typedef struct {
    size_t first, end;
} Stretch;

/* Adds "base", "first" and "requests". Of a very long trace it takes a stretch around request
 * `focus`, so that the page stays small and quick. It checks after every request, so it may
 * find an earlier failure than `result` has, and then puts that there. */
Stretch history_record(Judge *judge, TraceResult *result, size_t focus, Json *json);

/* ---- steps.c ----
 * Records the steps of one call, as JSON for the page in judge/tools/page. */

/* Adds the steps of request `op`, under its number. There are none if it cannot be recorded. */
void steps_record(Judge *judge, const TraceResult *result, size_t op, Json *json);
