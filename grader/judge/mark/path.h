/* A path is the calls that lead to a heap, with the judge's mends. Paths share their beginnings. */
#pragma once

#include "common/input/trace.h"

/* Where a next-fit search may start: offsets of free blocks, or 0 for the list's front. */
typedef struct {
    uint32_t offsets[8];
    size_t count; /* 0 if it is not known */
} Rovers;

typedef struct Path {
    const struct Path *before; /* NULL if the request is mm_init */
    Request request;
    Mend *mends; /* of that request */
    size_t mend_count;

    /* Of the whole path. */
    size_t length, slot_count, all_mends;
    bool was_helped; /* a mend did what the allocator may keep a record of, such as listing */
    Rovers rovers;

    struct Path *older; /* in the list of all paths */
} Path;

/* Adds a request that passes. The path joins the list at `newest`, which owns it. */
Path *path_extend(Path **newest, const Path *before, Request request);

/* A call of mm_malloc that can follow this path. */
Request path_malloc(const Path *path, size_t size);

/* The path, and then `last` as one more request. The caller frees it. */
Trace path_as_trace(const Path *path, Request last);

void paths_free(Path *newest);
