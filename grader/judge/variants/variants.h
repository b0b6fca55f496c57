/* What only some courses ask of an allocator. */
#pragma once

#include "judge/mark/mark.h"

/* ---- variants.c ----
 * The optional parts that have situations of their own: bad frees, and mm_calloc. */

/* Adds their results to those of situations_judge, which must have run. */
void variants_judge(Marking *marking, const Situation *only, SituationResults *found);

/* ---- policy.c ----
 * Checks an allocator's choices against the policy that a course prescribes. */

/* Notes whether the call kept the policy, and where that leaves the rover. */
PolicyCheck policy_check;

/* Checks each call of a long trace too. The first that fails or misses the policy is a case. */
void policy_check_long_run(Marking *marking);
