/* Builds many small heaps and a few large ones, and tries calls on each. */
#pragma once

#include "judge/mark/marking.h"

void explore_heaps(Marking *marking);
