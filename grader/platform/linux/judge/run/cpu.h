/* What process.c needs of cpu.c. run.h has the rest. */
#pragma once

#include "judge/run/run.h"

/* Pins a worker that is already running to our CPU. */
void cpu_share_with(pid_t worker);
