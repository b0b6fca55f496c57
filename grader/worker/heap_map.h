/* The heap as the worker maps it. In a checked run every page outside it is inaccessible, so
 * that an access there faults at once. */
#pragma once

#include "worker/protocol/protocol.h"

void heap_map(Mailbox *mailbox);

/* Empties the heap, ready for mm_init. */
void heap_reset(void);

/* While this is on, a large growth gets junk only at its two ends. */
void heap_set_sparse(bool is_on);

/* Gives the heap this size. What it loses becomes junk. */
void heap_resize(size_t size);

/* Carries out the mends of one request, which start at `mend`. Returns where the next ones do. */
const Mend *heap_mend(const Mend *mend, const Mend *end, Wide *result);

bool heap_has_only_junk_past_break(void);
unsigned char *heap_bytes(void);
