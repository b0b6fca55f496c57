/* Watches the clocks of a worker process. run.h has the type, since a Worker holds one. */
#pragma once

#include "judge/run/run.h"

Watchdog watchdog_start(pid_t pid);

/* Call when the worker is given something to do, and when it has done it. */
void watchdog_resume(Watchdog *watchdog);

/* Call now and then while it works, with a number that grows as it gets on. Returns how
 * long that number has stood still, or 0 until several looks have seen it do so. */
int64_t watchdog_look(Watchdog *watchdog, size_t progress);
