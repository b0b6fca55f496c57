/* Private to report/. Other stages include report.h. */
#pragma once

#include "judge/report/report.h"

/* ---- terminal.c ---- */

size_t count_traces(const Grading *grading, TraceVerdict verdict);

/* ---- situation_table.c ---- */

/* After a pass, says on how many heaps each function was tried. */
void print_situation_totals(const Grading *grading);

size_t count_situations(const Grading *grading, TraceVerdict verdict);

/* Whether all pass, with nothing to remark on. */
bool every_situation_is_right(const Grading *grading);

void print_situations(const Grading *grading, Brevity brevity);

/* What the situations have shown besides passes and failures. */
void print_situation_notes(const Grading *grading, Brevity brevity);

/* "pass", "FAIL", "to do" and so on. */
const char *situation_label(const SituationResult *result);

/* ---- compiler_output.c ---- */

void print_compiler_warnings(const Grading *grading, Brevity brevity);

/* The whole report on a file that is rejected. */
void print_rejection(const Grading *grading);

/* ---- points.c ----
 * The measurements, the parts of the score, and what to do about each lost point. */

void print_workloads(const Grading *grading);
void print_parts(const Grading *grading, bool with_next_steps);

/* Empty for a part with full marks. The caller frees it. */
char *next_step(const Grading *grading, const Part *part);

/* ---- leading.c ---- */

/* The function whose call did the damage. */
RequestKind function_at_fault(const Grading *grading, const TraceResult *result);

/* Finds, for each other function, a failure that seems to have a cause of its own. */
size_t other_failures(const Grading *grading, const TraceResult *others[REQUEST_INIT + 1]);

/* ---- diagnosis.c ---- */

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

/* ---- feedback.c ----
 * What a student needs to hear about their mm_check. */

/* The kinds of damage that it let through, each once. Returns how many. */
size_t missed_kinds(const Exam *exam, const char *kinds[DAMAGE_COUNT]);

/* Adds nothing if there is nothing to improve. In `detail`, each miss gets its own line. */
void describe_exam(const Exam *exam, bool detail, Text *out);

/* NULL if the policy is kept. */
const SituationResult *first_policy_miss(const Grading *grading);
