#include "mmworker/mmworker.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

static ssize_t add_to_ring(void *shared, const char *bytes, size_t length) {
    printed_add(shared, bytes, length);
    return (ssize_t)length;
}

void printing_capture(Printed *shared) {
    FILE *stream = fopencookie(shared, "w", (cookie_io_functions_t){.write = add_to_ring});
    if (stream == NULL || setvbuf(stream, NULL, _IONBF, 0) != 0) {
        fatal("cannot capture the allocator's output: %s", strerror(errno));
    }
    stdout = stderr = stream;
}
