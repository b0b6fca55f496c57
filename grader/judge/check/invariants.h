/* Everything that must hold in a heap between two requests. */
#pragma once

#include "common/input/config.h"
#include "judge/check/payloads.h"

/* Whether the heap's headers and footers fit its format and the live payloads. Leaves in `blocks`
 * as much of the heap as could be read. */
bool tags_check(Blocks *blocks, const Heap *heap, const Payloads *payloads, Failure *failure);

/* The same, and the free lists of a BlockInfo heap too. */
bool invariants_check(Blocks *blocks, const Heap *heap, const Payloads *payloads,
                      Coalescing coalescing, Failure *failure);
