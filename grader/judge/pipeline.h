/* Takes a submission that has been built through the stages. */
#pragma once

#include "judge/options.h"

/* ---- pipeline.c ---- */

/* `seconds` is all the wall time that there is, or 0 for no limit. */
void pipeline_grade(Grading *grading, const Kit *kit, size_t seconds);

/* Runs the tool that the options name, on the trace or situation that was asked for, or else on
 * the first that fails. Returns the exit status. */
int pipeline_use_tool(Grading *grading, const Kit *kit, const Options *options);

/* ---- deadline.c ----
 * --deadline: the wall time that a platform allows for a grading. */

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

/* ---- checking.c ----
 * Runs a grading's traces, its situations and the checker's exam, and fills in its results. */

void check_and_mark(Judge *judge, Grading *grading, Deadline deadline);

/* For a tool. The first trace that fails, or else the first situation, or else the only one of
 * either. If the grading has the exam, a call of mm_check that went wrong will do too. */
TraceResult *check_until_failure(Judge *judge, Grading *grading);
