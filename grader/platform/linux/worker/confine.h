/* Confines the worker, and only then loads the allocator. */
#pragma once

#include "worker/protocol/protocol.h"

/* Leaves the library open, so that loading it needs no more access. */
void confine(Mailbox *mailbox, const char *library_path);

/* Loads the library. This runs its constructors, if the rule checks missed any. */
void *confine_load(const char *library_path);

/* Forbids the system calls that only loading needed. */
void confine_further(void);

/* Starts this program again under callgrind, in `folder`. */
_Noreturn void confine_and_count(const Mailbox *mailbox, const char *valgrind, const char *folder,
                                 const char *library);
