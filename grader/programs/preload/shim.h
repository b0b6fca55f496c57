/* What make run shares with the shim in each process that it starts. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Names a file that holds one Tally. */
#define TALLY_VARIABLE "MM_RUN_TALLY"

/* The library exports only these. Otherwise a helper in mm.c could replace a function of the
 * same name in the program. */
#define SHIM_EXPORTS                                                                               \
    "{ global: malloc; calloc; realloc; free; memalign; aligned_alloc; posix_memalign; valloc; "   \
    "pvalloc; malloc_usable_size; local: *; };\n"

typedef struct {
    bool low_heap; /* set by make run; the shim sets the other fields */
    atomic_size_t requests, largest_heap;
    atomic_size_t wrong_nulls; /* times that mm.c returned NULL though mem_sbrk had not failed */
} Tally;
