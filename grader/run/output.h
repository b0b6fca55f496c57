/* What an allocator prints. Only the end is kept, since that is what led to a failure. */
#ifndef RUN_OUTPUT_H
#define RUN_OUTPUT_H

#include "base/text.h"

enum {
    OUTPUT_KEPT = 32 * 1024
};

typedef struct {
    Text tail;
    size_t total; /* bytes printed, kept or not */
} Output;

/* Takes some of what waits in the pipe. Returns false if there was nothing. */
bool output_read(Output *output, int fd);

/* Cuts to OUTPUT_KEPT and makes it safe to show. Call it once, at the end. */
void output_finish(Output *output);

#endif
