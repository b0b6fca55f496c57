/* The part of the terminal report that says where the heap's bytes went. */
#pragma once

#include "judge/report/report.h"

/* Ends a line of the table of workloads. */
void print_largest_waste(const TraceResult *result);

void print_usage(const TraceResult *result, const Growth *growth);

/* busy_lines.c: for the one trace whose lines were counted. */
void print_busiest_lines(const Grading *grading, const Trace *trace);
