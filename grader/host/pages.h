/* The smallest piece of memory that this machine can make inaccessible. */
#ifndef HOST_PAGES_H
#define HOST_PAGES_H

#include <unistd.h>

static inline size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

#endif
