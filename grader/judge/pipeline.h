/* Takes a submission that has been read through the stages. */
#pragma once

#include "judge/options.h"

/* Returns false, with the verdict `rejected`, if it does not build. */
bool pipeline_compile(Grading *grading, const Kit *kit);

/* `seconds` is all the wall time that there is, or 0 for no limit. */
void pipeline_grade(Grading *grading, const Kit *kit, size_t seconds);

/* Runs the tool that the options name, on the trace or situation that was asked for, or else on
 * the first that fails. Returns the exit status. */
int pipeline_use_tool(Grading *grading, const Kit *kit, const Options *options);
