/* Checks an allocator's choices against the policy that a course prescribes. */
#pragma once

#include "judge/mark/mark.h"

/* Notes whether the call kept the policy, and where that leaves the rover. */
PolicyCheck policy_check;
