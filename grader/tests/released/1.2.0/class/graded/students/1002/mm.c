/* Sent by email. */
#include "memlib.h"
#include "mm.h"

int mm_init(void) {
    return 0;
}

void *mm_malloc(size_t size) {
    return mem_sbrk((size + 7) / 8 * 8);
}

void mm_free(void *ptr) {
    (void)ptr;
}
