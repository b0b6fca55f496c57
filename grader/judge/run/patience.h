/* How long one request may take before the worker counts as hung. */
#pragma once

#include "judge/run/run.h"

/* The patience for the request that is running, given that for a small one. */
int64_t worker_patience(const Worker *worker, int64_t patience);
