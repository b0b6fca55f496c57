/* Private to check/. Other stages include check.h. */
#pragma once

#include "common/input/config.h"
#include "judge/check/check.h"

/* ---- invariants.c ----
 * Everything that must hold in a BlockInfo heap between two requests. */

/* Leaves in `walk` as much of the heap as could be read. */
bool invariants_check(Blocks *blocks, const Heap *heap, const Payloads *payloads, Coalescing coalescing,
                      Failure *failure);

/* ---- lists.c ----
 * Follows the free lists through a heap that has been walked. */

bool lists_check(Blocks *blocks, const Heap *heap, Failure *failure);

/* ---- forbidden.c ----
 * Says what a system call that seccomp stopped would have done. */

/* `call` is -1 if it is not known. Always returns false. */
bool fail_forbidden_call(const char *function, int call, Failure *failure);

/* ---- bad_free.c ---- */

/* Makes the next request, which is a bad free and the last of its trace, and judges it. */
bool bad_free_judge(Replay *replay, Failure *failure);
