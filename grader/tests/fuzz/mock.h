/* Takes the place of run/worker.c. It runs the reference in this process, and at one request does
 * whatever the fuzzer chooses: to the heap, to the recording, and to the rest of the channel. */
#pragma once

#include "fuzz.h"
#include "judge/run/run.h"

/* Each run of that request makes the same choices. */
void mock_plan(size_t bad_request, Choices mischief);

/* Whether the mischief has touched more than the heap since the plan was made. */
bool mock_has_lied(void);
