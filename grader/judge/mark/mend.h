/* A mend is a write by the judge that makes the heap sound again after a failed call. */
#pragma once

#include "judge/mark/marking.h"

/* The path that goes on from a failed call, or NULL. `nearest` is NULL to undo the call. */
const Path *mend_call(Marking *marking, const Call *call, const Nearest *nearest);
