/* Says what a system call that was stopped would have done. Each platform has its own table. */
#pragma once

#include "judge/failure/failure.h"

/* Always returns false. */
bool fail_forbidden_call(const char *function, int call, Failure *failure);
