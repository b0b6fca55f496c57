/* Keeps one worker, and brings it to the heap of any path. Its owner finishes the replay. */
#pragma once

#include "judge/check/check.h"
#include "judge/mark/path.h"

/* A case takes a microsecond. A hang is confirmed later, with more patience. */
#define CASE_PATIENCE (10 * MILLISECOND)

typedef struct {
    Judge *judge;
    Trace trace; /* a path, and a last request that stands for the next call */
    Replay replay;
    int64_t cpu_time;   /* that the allocator has used */
    size_t bytes_built; /* the sizes of all the heaps so far */
} Builder;

/* Runs the path. Returns false if that fails. */
bool builder_reach(Builder *builder, const Path *path);

/* The same, but with little patience and no second try. Returns how it failed, if it did. */
Fault builder_try(Builder *builder, const Path *path);

/* The same trace once more, as after the worker has ended. */
bool builder_start_over(Builder *builder);
