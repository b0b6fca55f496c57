/* Private to tools/. Other stages include tools.h. */
#pragma once

#include "common/base/json_writer.h"
#include "judge/check/check.h"

/* ---- history.c ----
 * Records how a heap changes from request to request, as JSON for the page in tools/page. */

/* Adds "first", "payloads" and "steps". Of a very long trace it takes a stretch around request
 * `focus`, so that the page stays small and quick. It checks after every request, so it may
 * find an earlier failure than `result` has, and then puts that there. */
void history_record(Judge *judge, TraceResult *result, size_t focus, Json *json);

/* ---- reduce.c ----
 * Searches for a short trace that fails as a long one does. */

/* The caller frees the trace. `resized` says whether sizes had to change to get it so short. */
Trace reduce_failure(Judge *judge, const TraceResult *result, int64_t budget, bool *resized);
