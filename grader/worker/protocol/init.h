/* Calls mm_init, whichever type it returns. In one other kit, mm_init returns a bool, which is true
 * for success. An allocator that is built that way exports the symbol BOOL_INIT_MARK. */
#pragma once

#include <stdbool.h>

#define BOOL_INIT_MARK "mm_init_returns_bool"

/* Returns 0, or -1 on failure, for either kind of mm_init. */
static inline int call_init(int (*init)(void), bool returns_bool) {
    if (!returns_bool) {
        return init();
    }
    return ((bool (*)(void))(void (*)(void))init)() ? 0 : -1;
}
