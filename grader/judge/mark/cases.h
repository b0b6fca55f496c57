/* Turns one call into one case of the table. */
#pragma once

#include "judge/mark/marking.h"

/* Judges a call on the marking's heap, and adds its case to the table. */
Case *enter_call(Marking *marking, const Call *call, Nearest *nearest);

void enter_case(Marking *marking, const Case *one);
