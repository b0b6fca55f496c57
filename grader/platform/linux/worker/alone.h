/* A worker with no judge, for gdb. It runs in the scratch folder, where judge/tools/debug.c has
 * left the channel as a file. */
#pragma once

#include "worker/protocol/protocol.h"

#define ALONE_LIBRARY "./debugged.so"

/* Opens the descriptors that a worker normally inherits from the judge. */
void alone_prepare(void);

/* Runs the whole trace, and tells gdb when it gets to request `until`. */
void alone_run(Mailbox *mailbox);
