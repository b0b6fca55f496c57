/* Checks an allocator's choices against the policy that a course prescribes. */
#pragma once

#include "judge/mark/mark.h"

/* Notes whether the call kept the policy, and where that leaves the rover. */
PolicyCheck policy_check;

/* Checks each call of a long trace too. The first that fails or misses the policy is a case. */
void policy_check_long_run(Marking *marking);
