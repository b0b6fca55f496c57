/* The pieces of a diagnosis that other parts of the terminal report use too. */
#pragma once

#include "judge/report/report.h"

#define OUTPUT_LINES_SHOWN 4

/* How many traces and situations were run. It is 0 if the file was only compiled. */
size_t count_results(const Grading *grading);

/* The result of the one trace or situation that was run, or NULL if there were more. */
const TraceResult *result_run_alone(const Grading *grading);

/* A line for each of other_failures. */
void print_other_failures(const Grading *grading);

void print_explanation(const Explanation *explanation);
void print_last_output(const Output *output, size_t lines);

/* Suggests "make TASK" for one trace of this grading. `at` may be NULL. */
void print_command(const Grading *grading, const TraceResult *result, const char *purpose,
                   const char *task, const char *at);

/* The name by which a command can ask for that trace or situation. */
const char *name_to_type(const TraceResult *result);
