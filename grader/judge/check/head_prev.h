/* Deals with a prev that is left in the first block of a free list. */
#pragma once

#include "judge/check/replay.h"

/* If the failure comes of a list's first block having a prev, moves it to the request that left
 * that prev there. */
void blame_head_prev(Judge *judge, const Trace *trace, Failure *failure);

/* Sets that prev to NULL, on each list of a sound heap. */
void clear_head_prevs(const Replay *replay);
