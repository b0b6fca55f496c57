/* Takes the place of libc's allocator in a submission. A call ends the worker, and says why. */
#include <unistd.h>

#include "worker/protocol/protocol.h"

extern HeapState *mem_state;

#define STAND_IN(name, call)                                                                       \
    __attribute__((visibility("hidden"))) void stand_in_for_##name(void) __asm__("__wrap_" #name); \
    void stand_in_for_##name(void) {                                                               \
        mailbox_around(mem_state)->crash_info.libc_call = call;                                    \
        _exit(1);                                                                                  \
    }

STAND_IN(malloc, LIBC_MALLOC)
STAND_IN(calloc, LIBC_CALLOC)
STAND_IN(realloc, LIBC_REALLOC)
STAND_IN(free, LIBC_FREE)
