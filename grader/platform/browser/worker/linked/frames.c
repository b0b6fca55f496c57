/* Implements frames.h in a browser: keeps a stack of the allocator's calls. Linked into the traced
 * build. As on a real stack, a deeper frame has a lower address. */
#include "worker/linked/frames.h"

#define MOST_FRAMES 32768

static Frame frames[MOST_FRAMES];

EXPORTED_AS(WORKER_PUSH_FRAME) void push_frame(uint32_t site) __asm__(WORKER_PUSH_FRAME);
void push_frame(uint32_t site) {
    Frame *outer = innermost_frame;
    Frame *frame = outer->outer == NULL ? &frames[MOST_FRAMES - 1] : outer - 1;
    if (frame == frames) {
        sandbox_reach(PROGRAM_ADDRESS - STACK_SIZE - 1, 1); /* The stack is full. */
    }
    *frame = (Frame){outer, library_start + site};
    innermost_frame = frame;
}

EXPORTED_AS(WORKER_POP_FRAME) void pop_frame(void) __asm__(WORKER_POP_FRAME);
void pop_frame(void) {
    innermost_frame = (Frame *)innermost_frame->outer;
}
