/* memlib.h, as linked into each allocator. The worker owns the state. */
#include "memlib.h"

#include <errno.h>

#include "worker/protocol/protocol.h"

HeapState *mem_state;

void *mem_sbrk(size_t increment) {
    HeapState *heap = mem_state;
    if (increment > (heap->frozen ? 0 : heap->limit - heap->size)) {
        heap->refused = true;
        errno = ENOMEM;
        return (void *)-1;
    }
    char *old_break = (char *)(uintptr_t)heap->base + heap->size;
    if (heap->size + increment > heap->open_size || heap->gives_zeros) {
        heap->grow_to(heap->size + increment);
    }
    heap->size += increment;
    return old_break;
}

void *mem_heap_lo(void) {
    return (void *)(uintptr_t)mem_state->base;
}

void *mem_heap_hi(void) {
    return (char *)mem_heap_lo() + mem_state->size - 1;
}

size_t mem_heapsize(void) {
    return mem_state->size;
}

size_t mem_pagesize(void) {
    return 4096;
}
