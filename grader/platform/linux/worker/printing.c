#include "worker/worker.h"

#include <stdio.h>

static ssize_t add_to_ring(void *shared, const char *bytes, size_t length) {
    printed_add(shared, bytes, length);
    return (ssize_t)length;
}

void printing_capture(Printed *shared) {
    FILE *stream = fopencookie(shared, "w", (cookie_io_functions_t){.write = add_to_ring});
    require(stream != NULL && setvbuf(stream, NULL, _IONBF, 0) == 0,
            "capture the allocator's output");
    stdout = stderr = stream;
}
