/* How the tracer finds the allocator's static variables, and copies without being traced. */
#pragma once

#include "worker/protocol/sandbox.h"

static const char *const library_start = (const char *)PROGRAM_ADDRESS;
static const char *const library_end = (const char *)(PROGRAM_ADDRESS + GIB);

/* These become instructions, which are not traced. */
#define real_memmove __builtin_memmove
#define real_memset __builtin_memset
