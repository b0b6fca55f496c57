/* One call of the allocator: the sound heap before it, and the steps that it has to take. */
#pragma once

#include "judge/heap/blocks.h"
#include "worker/protocol/request.h"

/* The things that a call may have to do, as bits. */
typedef enum {
    STEP_MARK_USED = 1 << 0,
    STEP_MARK_FREE = 1 << 1,
    STEP_TAG = 1 << 2,  /* write a boundary tag */
    STEP_TELL = 1 << 3, /* tell the following block */
    STEP_LIST = 1 << 4,
    STEP_UNLIST = 1 << 5,
    STEP_SPLIT = 1 << 6,
    STEP_MERGE = 1 << 7,
    STEP_COPY = 1 << 8,
    STEP_UNSEEN = 1 << 9, /* all of them, where the layout is unknown */

    /* These earn nothing, but a call can fail by them. */
    STEP_FINISH = 1 << 10,     /* come back at all */
    STEP_RETURN = 1 << 11,     /* give the right address */
    STEP_LEAVE_ALONE = 1 << 12 /* write to nothing else */
} Step;

/* The judge's own copy of a heap that has passed every check. */
typedef struct {
    Heap heap;
    Blocks blocks;   /* without the end marker */
    bool has_blocks; /* If not, no format fits, and they are estimated from the payloads. */
} SoundHeap;

/* One call, and the heap on each side of it. */
typedef struct {
    const SoundHeap *before;
    Request request;
    Heap after;
    bool returned;
    uintptr_t result;
} Call;

/* The block that mm_free or mm_realloc was given, or NULL. */
static inline const Block *call_argument(const Call *call) {
    if (call->request.kind == REQUEST_MALLOC) {
        return NULL;
    }
    return block_of_slot(&call->before->blocks, call->request.slot);
}

/* The block that the call hands out, if it has this place and size. */
static inline Block call_new_block(const Call *call, size_t offset, size_t size) {
    Block block = {offset, size, .is_used = true, .made_by = STEP_MARK_USED};
    block.payload_size = call->request.size;
    block.slot = call->request.slot;
    return block;
}
