/* The heap as the worker maps it. In a checked run every page outside it is closed, so
 * that a stray access faults at once. */
#ifndef WORKER_HEAP_MAP_H
#define WORKER_HEAP_MAP_H

#include "worker/protocol.h"

void heap_map(Mailbox *mailbox);

/* Empties the heap, ready for mm_init. */
void heap_reset(void);

#endif
