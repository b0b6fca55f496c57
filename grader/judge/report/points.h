/* The measurements, the parts of the score, and what to do about each lost point. */
#pragma once

#include "judge/report/report.h"

void print_workloads(const Grading *grading);
void print_parts(const Grading *grading, bool with_next_steps);

/* Empty for a part with full marks. */
const char *next_step(const Grading *grading, const Part *part);

/* Whether its utilization and speed may go on a leaderboard: every trace ran, and passed. */
bool is_ranked(const Grading *grading);
