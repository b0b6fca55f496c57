/* The size of a heap's pages in a browser. Linux has a header of the same name. The sandbox checks
 * every address itself, so it could use any size. This is x86-64's. */
#pragma once

#include <stddef.h>

static inline size_t page_size(void) {
    return 4096;
}
