/* A second judge, on another thread, with workers of its own. */
#pragma once

#include "judge/check/check.h"

typedef void SecondTask(Judge *second, void *argument);

/* Returns false if this machine has no use for one. */
bool second_start(const Judge *judge, SecondTask *task, void *argument);

/* Waits for it, and tells `judge` what it has learned of the allocator. */
void second_finish(Judge *judge);
