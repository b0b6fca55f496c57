/* The optional parts of a course that have situations of their own: bad frees, and mm_calloc. */
#pragma once

#include "judge/mark/mark.h"

/* Adds their results to those of situations_judge, which must have run. */
void variants_judge(Marking *marking, const Situation *only, SituationResults *found);
