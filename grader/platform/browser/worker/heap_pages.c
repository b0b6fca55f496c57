/* Implements heap_pages.h in a browser. The open part of the heap is always one piece, from its
 * start. */
#include "worker/heap_pages.h"

#include "worker/protocol/sandbox.h"

static char *heap_start;

char *heap_pages_map(const Mailbox *mailbox, size_t span, bool is_guarded) {
    heap_start = (char *)(mailbox->low_heap ? LOW_HEAP_ADDRESS : HEAP_ADDRESS);
    sandbox_open_heap(is_guarded ? 0 : span);
    return heap_start;
}

void heap_pages_open(char *start, size_t size) {
    sandbox_open_heap((size_t)(start + size - heap_start));
}

void heap_pages_close(char *start, size_t size) {
    (void)size;
    sandbox_open_heap((size_t)(start - heap_start));
}
