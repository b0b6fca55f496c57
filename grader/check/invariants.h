/* Everything that must hold in a BlockInfo heap between two requests. */
#ifndef CHECK_INVARIANTS_H
#define CHECK_INVARIANTS_H

#include "check/blocks.h"
#include "check/ledger.h"
#include "input/config.h"

/* Leaves in `walk` as much of the heap as could be read. */
bool invariants_check(Walk *walk, const Heap *heap, const Ledger *ledger, Coalescing coalescing,
                      Failure *failure);

#endif
