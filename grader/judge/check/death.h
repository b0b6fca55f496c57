/* Puts the way in which a worker ended into a student's terms. */
#pragma once

#include "judge/failure/failure.h"
#include "judge/heap/heap.h"
#include "judge/run/run.h"

/* `function` is the one that was running. Always returns false. */
bool fail_death(const Worker *worker, const Heap *heap, const char *function, Failure *failure);

/* For an access to `address`, which is not inside the heap. `verb` is "read", say. */
bool fail_access(const Heap *heap, const char *function, const char *verb, uintptr_t address,
                 Failure *failure);
