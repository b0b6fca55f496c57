/* Times the submission against the yardstick. grader/docs/scoring.md has the method. */
#ifndef SCORE_TIMING_H
#define SCORE_TIMING_H

#include "check/judge.h"

/* Times the scored traces that passed. One that fails on the clock has failed. */
void timing_run(Judge *judge, TraceResult results[], size_t count);

#endif
