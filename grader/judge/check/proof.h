/* Proves that the machine can run an allocator, before a student is blamed for a death. */
#pragma once

#include "judge/check/judge.h"

/* Builds and runs an allocator that is known to work, with a heap of this size. It is fatal if that
 * fails. */
void judge_prove(Judge *judge, size_t heap_size);

/* The trace that it runs: one request of this size. */
Trace proof_trace(size_t size);
