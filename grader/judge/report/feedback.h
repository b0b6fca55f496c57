/* What a student needs to hear about their mm_check. */
#pragma once

#include "judge/report/report.h"

/* The kinds of damage that it let through, each once. Returns how many. */
size_t missed_kinds(const Exam *exam, const char *kinds[DAMAGE_COUNT]);

/* Adds nothing if there is nothing to improve. In `detail`, each miss gets its own line. */
void describe_exam(const Exam *exam, bool detail, Text *out);
