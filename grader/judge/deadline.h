/* --deadline: the wall time that a platform allows for a grading. */
#pragma once

#include "judge/check/check.h"

typedef struct {
    int64_t start, allowed; /* `allowed` is 0 for no limit */
} Deadline;

typedef struct {
    int64_t wall, worked;
} Stopwatch;

/* Lets the judge go on until this share of the time is used, and starts a stopwatch. */
Stopwatch deadline_allow(Judge *judge, Deadline deadline, double share);

/* Fatal if the judge's deadline has passed, and the machine's load may be why. */
void require_fair_deadline(Judge *judge, Stopwatch since);
