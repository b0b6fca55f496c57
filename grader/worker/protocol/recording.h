/* A recording: all that one request did in the traced build, in order. The tracer writes it.
 *
 * A "site" is a place in the source, as the number of bytes before it. No statement is at 0. */
#pragma once

#include <stdbool.h>

#include "worker/protocol/wide.h"

enum {
    MAX_EVENTS = 8192,
    HEAP_WRITERS = 8192,
    STATIC_WRITERS = 1024,
    COUNTED_STEPS = 4096,
    WRITER_BYTES = 4 /* the smallest tag or link */
};

#define EVERY_REQUEST UINT64_MAX

typedef enum {
    EVENT_ENTER,    /* a call. `value` is the site of the name of the function that begins */
    EVENT_LEAVE,    /* a function ends */
    EVENT_LINE,     /* a statement begins. `value` counts the turns of a loop left out before it */
    EVENT_TEST,     /* the condition of an if or a loop was `value` */
    EVENT_VARIABLE, /* a variable has been declared. The site is its name's */
    EVENT_LOAD,
    EVENT_STORE,
    EVENT_GROW, /* mem_sbrk was given `value`, and returned `address` */
    EVENT_PRINT /* `size` bytes were printed, after `address` others */
} EventKind;

/* The bits of an event's flags. */
enum {
    IS_POINTER = 1 << 0, /* These five are of variables. */
    IS_ARRAY = 1 << 1,
    IS_PARAMETER = 1 << 2,
    IS_UNSET = 1 << 3,  /* it was declared without a value */
    IS_RESULT = 1 << 4, /* it stands for what a `return` gives */
    IS_STATIC = 1 << 5, /* a variable, a load or a store that is not on the stack or in the heap */
    IS_COPY = 1 << 6,   /* made by memcpy, or by a loop that fills one word after another */
    IS_PART = 1 << 7    /* a later store of such a loop. The first has the size of them all */
};

typedef struct {
    uint32_t site;
    uint8_t kind, flags;
    uint16_t depth; /* 1 in the function that the worker called */
    Wide address, size;
    Wide old_value, value; /* of the first 8 bytes at most. Only in a store do they differ */
    Wide heap_size;
} Event;

/* The last store to WRITER_BYTES of memory, in a request that was not recorded. */
typedef struct {
    Wide address;
    uint32_t request;
    uint32_t sites[3]; /* the store's own, its caller's, and that one's caller's */
} Writer;

/* How often one statement ran, in requests of one kind. */
typedef struct {
    uint32_t site, kind;
    Wide runs, times_true;
} StepCount;

typedef struct {
    Wide request;           /* the one to record, or EVERY_REQUEST */
    bool stop_outside_heap; /* at an access that is near the heap, but not in it */
    bool counts_steps;      /* of every request */
    bool is_cut;            /* there was no room for more, so events before the last are missing */
    Wide count;
    Wide printed; /* bytes, so far */

    /* Only the tracer needs these. */
    Wide depth, turns_folded;

    Event events[MAX_EVENTS];
    Writer writers[HEAP_WRITERS + STATIC_WRITERS];
    StepCount counts[COUNTED_STEPS]; /* a hash table */
} Recording;

/* In a large heap, several addresses share one writer. */
static inline size_t writer_index(Wide address, bool is_static) {
    Wide place = address / WRITER_BYTES;
    return is_static ? HEAP_WRITERS + place % STATIC_WRITERS : place % HEAP_WRITERS;
}
