/* Chooses the failures that are shown beside the leading one, which report.h has. */
#pragma once

#include "judge/report/report.h"

/* The function whose call did the damage. */
RequestKind function_at_fault(const Grading *grading, const TraceResult *result);

/* Finds, for each other function, a failure that seems to have a cause of its own. */
size_t other_failures(const Grading *grading, const TraceResult *others[REQUEST_INIT + 1]);
