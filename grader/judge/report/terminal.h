/* What the classic tables share with the terminal report. report.h has the report itself. */
#pragma once

#include "judge/report/report.h"

size_t count_traces(const Grading *grading, TraceVerdict verdict);
