/* Searches for a short trace that fails as a long one does. */
#pragma once

#include "judge/check/check.h"

/* The caller frees the trace. `resized` says whether sizes had to change to get it so short. */
Trace reduce_failure(Judge *judge, const TraceResult *result, int64_t budget, bool *resized);
