/* Private to report/. Other stages include report.h. */
#ifndef REPORT_INTERNAL_H
#define REPORT_INTERNAL_H

#include "mdriver/report/report.h"

/* ---- situation_table.c ---- */

/* After a pass, says on how many heaps each function was tried. */
void print_situation_totals(const Grading *grading);

size_t count_situations(const Grading *grading, TraceVerdict verdict);

/* A row for each situation, or one line if all pass and `in_short`. */
void print_situations(const Grading *grading, bool in_short);

/* ---- points.c ----
 * The measurements, the parts of the score, and what to do about each lost point. */

void print_workloads(const Grading *grading);
void print_parts(const Grading *grading);

/* Empty for a part with full marks. The caller frees it. */
char *next_step(const Grading *grading, const Part *part);

/* ---- failures.c ---- */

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

#endif
