/* Gives a request more time for its size, and for the size of the heap. */
#include "judge/run/run.h"

/* A request may take this much longer for each of its bytes, which realloc has to copy. */
#define PATIENCE_PER_BYTE 20

/* And this much for each byte of the heap, which it may search or close, up to 40 ms in all. */
#define PATIENCE_PER_HEAP_BYTE 200
#define LARGE_HEAP 200000

int64_t worker_patience(const Worker *worker, int64_t patience) {
    Status status = worker_status(worker);
    const Job *job = &worker->job;
    size_t running = smaller(status.done, job->trace->length - 1);
    size_t size = job->trace->requests[running].size;
    patience += size <= job->heap_limit ? (int64_t)size * PATIENCE_PER_BYTE : 0;
    return patience + (int64_t)smaller(status.open_size, LARGE_HEAP) * PATIENCE_PER_HEAP_BYTE;
}
