/* Records where a fatal signal happened, and then lets the signal kill the worker. */
#pragma once

#include "worker/protocol/protocol.h"

/* Only on Linux. In a browser, the sandbox records a crash. */
void crash_info_install_handlers(CrashInfo *shared);

/* Returns false if `work` crashed, which then does not kill the worker. */
bool crash_survive(void (*work)(void));
