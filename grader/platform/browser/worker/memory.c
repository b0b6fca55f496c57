/* Implements allocate of common/base/memory.h, and libc's memcmp, for the worker in a browser. */
#include "worker/protocol/sandbox.h"

extern char end_of_variables[] __asm__("__heap_base");

/* The judge has put zeroed memory after the variables. Nothing is ever freed. */
void *allocate(size_t count, size_t item_size) {
    static size_t used;
    char *items = end_of_variables + used;
    used += round_up(count * item_size, sizeof(Wide));
    return items;
}

/* The judge does it many times faster than rewritten code could. */
int memcmp(const void *s1, const void *s2, size_t n) {
    return sandbox_compare((uintptr_t)s1, (uintptr_t)s2, n);
}
