/* How the tracer finds the calls that are in progress. WebAssembly hides its own stack, so the
 * rewriter has each call of the allocator push a frame. */
#pragma once

#include "worker/protocol/sandbox.h"

typedef struct Frame {
    const struct Frame *outer;
    const char *return_address;
} Frame;

/* A place in the code counts as that many bytes from library_start. */
static const char *const library_start = (const char *)PROGRAM_ADDRESS;
static const char *const library_end = (const char *)(PROGRAM_ADDRESS + GIB);

extern Frame *innermost_frame __asm__("__mm_innermost_frame");

/* These become instructions, which are not traced. */
#define real_memmove __builtin_memmove
#define real_memset __builtin_memset

#define HERE innermost_frame

static inline const char *return_address_of(const Frame *frame) {
    return frame->return_address;
}
