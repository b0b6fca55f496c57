/* C's other ways to ask for aligned memory, in terms of the memalign that is linked with this. */
#include <errno.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/base/memory.h"

void *aligned_alloc(size_t alignment, size_t size) {
    return memalign(alignment, size);
}

int posix_memalign(void **memptr, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || (alignment & (alignment - 1)) != 0) {
        return EINVAL;
    }
    void *payload = memalign(alignment, size);
    if (payload == NULL) {
        return ENOMEM;
    }
    *memptr = payload;
    return 0;
}

void *valloc(size_t size) {
    return memalign((size_t)getpagesize(), size);
}

void *pvalloc(size_t size) {
    return valloc(size < SIZE_MAX / 2 ? round_up(size, (size_t)getpagesize()) : size);
}
