/* The judge's own record of which payloads are live, kept from the addresses returned.
 * These checks hold for any layout. */
#pragma once

#include "common/input/trace.h"
#include "judge/heap/blocks.h"

/* A payload of size 0 may have any address: it is only ever passed back to the allocator. */
typedef struct {
    size_t offset, size;
    uint32_t request; /* the number of the request that returned it */
    uint32_t slot;
} Payload;

typedef struct {
    const Trace *trace;
    size_t heap_limit;
    Payload *live; /* in no order */
    size_t live_count, live_capacity;
    uint32_t *position; /* by slot: its index in `live` plus 1, or 0 */
    uint64_t *taken;    /* a bit for each word of the heap that holds payload */
    size_t taken_length;
    size_t live_bytes, peak_bytes;

    /* About the last request. Its payload is not filled yet. */
    size_t last;
    bool had_argument, has_result;
    Payload argument, result;
} Payloads;

static inline void payload_note_in_block(const Payload *payload, Block *block) {
    block->request = payload->request;
    block->payload_size = payload->size;
    block->slot = payload->slot;
}

Payloads payloads_start(const Trace *trace, size_t heap_limit);
void payloads_free(Payloads *payloads);

/* Moves on to a request, and notes the payload that it is given. */
void payloads_begin(Payloads *payloads, size_t number);

/* Judges and records what that request returned. */
bool payloads_finish(Payloads *payloads, const Heap *heap, uintptr_t result, bool sbrk_refused,
                     Failure *failure);

/* Undoes payloads_finish, so that another call can be tried in place of that request. */
void payloads_take_back(Payloads *payloads);

/* Did the last request, if it was a realloc, keep the contents, and copy no others? */
bool payloads_check_carried_over(const Payloads *payloads, const Heap *heap, Failure *failure);

/* Did the last request, if it was a calloc, give only zeros? */
bool payloads_check_zeros(const Payloads *payloads, const Heap *heap, Failure *failure);

/* Reads every byte of every filled payload. */
bool payloads_check_contents(const Payloads *payloads, const Heap *heap, Failure *failure);

/* For a heap that no format fits: each payload that has bytes, as a used block of just its size. */
Blocks payloads_as_blocks(const Payloads *payloads, const Heap *heap);

/* As heap_duplicate, but with the last payload filled. The worker fills it only when it goes on. */
void payloads_copy_heap(const Payloads *payloads, const Heap *heap, Heap *copy);
