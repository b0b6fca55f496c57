/* What the tracer records for the judge during a traced replay. */
#pragma once

#include <stdbool.h>

#include "worker/protocol/wide.h"

enum {
    MAX_CHAIN = 10,
    MAX_STORES = 128,
    MAX_ENTRIES = 48,
    LOADS_KEPT = 32,
    WRITERS_KEPT = 8192,
    WRITER_BYTES = 4, /* the smallest tag or link */
    MAX_LOOP_STEPS = 24
};

#define EVERY_REQUEST UINT64_MAX

/* Return addresses as offsets into the library, innermost first, and then zeros. */
typedef struct {
    uint32_t returns[MAX_CHAIN];
} Chain;

typedef struct {
    Chain chain;
    Wide address;
    Wide size;
    bool is_store;
    bool is_copy;            /* made by memcpy or memmove */
    Wide old_word, new_word; /* the 8 bytes at that address, before and after */
    Wide heap_size;
    Wide time; /* how many stores the request had made before */
} Access;

/* The functions whose calls are recorded, if the file has them. */
typedef enum {
    HELPER_INSERT,
    HELPER_REMOVE,
    HELPER_COALESCE,
    HELPER_BOUNDARY_TAG,
    HELPER_SEARCH,
    HELPER_GROW,
    HELPER_FREE,
    HELPER_INIT,
    HELPER_CHECK, /* from here on, those that are for debugging */
    HELPER_CHECKHEAP,
    HELPER_EXAMINE,
    HELPER_COUNT,
    HELPER_PRINT = HELPER_COUNT /* printf and its kin */
} Helper;

typedef struct {
    Chain chain;
    Helper helper;
    Wide argument; /* its first */
    Wide time;
} Entry;

/* The last store to WRITER_BYTES of the heap before the failing request. */
typedef struct {
    uint32_t place; /* their number in the heap, plus 1; 0 for none */
    uint32_t request, return_address;
} Writer;

/* What the outermost function that still makes progress does over and over. */
typedef struct {
    Chain chain;
    uint32_t steps[MAX_LOOP_STEPS];
} Loop;

typedef struct {
    /* From the judge. */
    Wide request; /* the one that fails, or EVERY_REQUEST */
    bool stop_outside_heap, stop_at_debugging;

    /* About that request. Only accesses in or near the heap are listed. */
    Wide library; /* where it is loaded */
    Chain last_step;
    Chain last_return;  /* at any depth, once the outermost function has begun to return */
    Chain first_return; /* of a helper, before the request has read or written anything */
    Chain last_exit;    /* where the outermost function ended */
    bool has_ended;     /* what follows is the worker's freeing of a result for size 0 */
    Access last_access;
    Wide store_count, load_count, entry_count, step_count;
    Access stores[MAX_STORES]; /* the first ones. The last has no new_word yet */
    Access loads[LOADS_KEPT];  /* a ring */
    Entry entries[MAX_ENTRIES];
    Entry debugging;
    Loop loop;

    Writer writers[WRITERS_KEPT]; /* by place. In a large heap, places share an entry */
} Recording;
