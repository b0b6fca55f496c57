/* What the judge and a worker share in order to run cases. A case is one call, on a heap that a
 * short trace has built. */
#pragma once

#include "worker/protocol/request.h"

enum {
    MAX_MENDS = 4096,
    CASES_IN_BATCH = 128,
    BATCH_COPY_BYTES = 256 * 1024
};

typedef enum {
    MEND_SKIP,   /* the call is not made at all */
    MEND_SIZE,   /* the heap has `value` bytes */
    MEND_RESULT, /* the call returned the payload at offset `value` */
    MEND_WORD,   /* the word at `offset` is `value` */
    MEND_HALF,   /* the four bytes at `offset` are `value` */
    MEND_LINK    /* the word at `offset` points at offset `value` */
} MendKind;

/* One correction that the judge makes after a call that went wrong, so that the trace can go on. */
typedef struct {
    uint32_t request;
    MendKind kind;
    Wide offset, value;
} Mend;

typedef struct {
    Request request;

    /* From the worker. */
    Wide result;
    bool crashed, sbrk_refused;
    Wide heap_size;
    Wide copy_at; /* where the heap after the call is in `copies`, or NOT_COPIED */
} BatchCase;

/* The worker stopped after this case, and left the heap itself for the judge to read. */
#define NOT_COPIED UINT64_MAX

/* Many calls on the same heap in one order, since a turn for each would take too long. */
typedef struct {
    BatchCase cases[CASES_IN_BATCH];
    _Alignas(Wide) unsigned char copies[BATCH_COPY_BYTES];
} Batch;
