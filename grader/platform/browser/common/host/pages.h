/* The sandbox checks every address itself, so it could use any size. This is x86-64's. */
#pragma once

#include <stddef.h>

static inline size_t page_size(void) {
    return 4096;
}
