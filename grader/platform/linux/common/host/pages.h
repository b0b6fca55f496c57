/* The smallest piece of memory that this machine can make inaccessible. */
#pragma once

#include <unistd.h>

static inline size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}
