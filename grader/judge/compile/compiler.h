/* The steps of the graded build, in the order in which submission.c takes them. */
#pragma once

#include "judge/compile/compile.h"

/* Puts the source, and all that goes with it, in the scratch folder. */
void compiler_supply(const Kit *kit, const Submission *submission);

ToolResult compiler_compile_graded(const Kit *kit, const Submission *submission, Text *output);

/* Newer compilers refuse by default what older ones only warn of, and name the flag for it. This
 * makes each such error in `output` a warning from now on. Returns false if there was no new one.
 */
bool compiler_be_lenient(const char *output);

/* Compiles the support files, if there are any. Returns false if there are none. */
bool compiler_compile_support(const Kit *kit, const Submission *submission);

ToolResult compiler_link(const Kit *kit, const Submission *submission, Build build, Text *output);
