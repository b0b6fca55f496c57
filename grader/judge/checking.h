/* Runs a grading's traces, its situations and the checker's exam, and fills in its results. */
#pragma once

#include "judge/deadline.h"
#include "judge/report/report.h"

void check_and_mark(Judge *judge, Grading *grading, Deadline deadline);

/* For a tool. The first trace that fails, or else the first situation, or else the only one of
 * either. If the grading has the exam, a call of mm_check that went wrong will do too. */
TraceResult *check_until_failure(Judge *judge, Grading *grading);
