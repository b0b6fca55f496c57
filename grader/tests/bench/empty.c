/* Does nothing, so that the race can show what its own loop costs. */
#include <stddef.h>

void *empty_malloc(size_t size) {
    (void)size;
    return NULL;
}

void empty_free(void *ptr) {
    (void)ptr;
}

void *empty_realloc(void *ptr, size_t size) {
    (void)size;
    return ptr;
}
