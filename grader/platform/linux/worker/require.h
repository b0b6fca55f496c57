/* How the worker on Linux ends when a system call of its own fails. */
#pragma once

#include <errno.h>
#include <string.h>

#include "common/base/error.h"

/* Unless `done`, ends the worker with "cannot WHAT", and the reason in errno. */
static inline void require(bool done, const char *what) {
    if (!done) {
        fatal("cannot %s: %s", what, strerror(errno));
    }
}
