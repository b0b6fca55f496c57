/* What make run shares with the shim in each process that it starts. */
#ifndef PRELOAD_SHIM_H
#define PRELOAD_SHIM_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* Names a file that holds one Tally. */
#define TALLY_VARIABLE "MM_RUN_TALLY"

/* All that the library exports, or a helper in mm.c could replace a function of the program's. */
#define SHIM_EXPORTS                                                                               \
    "{ global: malloc; calloc; realloc; free; memalign; aligned_alloc; posix_memalign; valloc; "   \
    "pvalloc; malloc_usable_size; local: *; };\n"

typedef struct {
    bool low_heap; /* the one order that goes the other way */
    atomic_size_t requests, largest_heap;
    atomic_size_t wrong_nulls; /* for requests that mem_sbrk had not refused */
} Tally;

#endif
