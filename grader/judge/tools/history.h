/* Records how a heap changes from request to request, as JSON for the page in judge/tools/page. */
#pragma once

#include "common/base/json_writer.h"
#include "judge/check/check.h"

/* The requests from `first` up to, but without, `end`. */
typedef struct {
    size_t first, end;
} Stretch;

/* Adds "base", "first" and "requests". Of a very long trace it takes a stretch around request
 * `focus`, so that the page stays small and quick. It checks after every request, so it may
 * find an earlier failure than `result` has, and then puts that there. */
Stretch history_record(Judge *judge, TraceResult *result, size_t focus, Json *json);
