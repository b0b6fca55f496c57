/* The part of the terminal report that lists the situations. */
#pragma once

#include "judge/report/report.h"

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

/* NULL if the policy is kept. */
const SituationResult *first_policy_miss(const Grading *grading);
