/* The part of the terminal report that shows the compiler's warnings and errors. */
#pragma once

#include "judge/report/report.h"

void print_compiler_warnings(const Grading *grading, Brevity brevity);

/* The whole report on a file that is rejected. */
void print_rejection(const Grading *grading);
