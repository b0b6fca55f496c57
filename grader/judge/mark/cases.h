/* Turns one call into one case of the table. */
#pragma once

#include "judge/mark/marking.h"

/* Judges a call on the tour's heap, and adds its case to the table. */
Case *enter_call(Tour *tour, const Call *call, Nearest *nearest);

void enter_case(Tour *tour, const Case *one);
