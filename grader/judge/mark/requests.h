/* The calls that are worth trying on a heap. */
#pragma once

#include "judge/mark/marking.h"

/* The sizes of the blocks that test heaps are built from. */
enum {
    TINY = 32,
    SMALL = 64,
    MEDIUM = 96,
    LARGE = 640 /* so large that an allocator which splits at all will split it */
};

typedef struct {
    Request *items;
    size_t count, capacity;
} Requests;

void requests_add(Requests *requests, Request request);

/* Adds calls for the marking's heap to the frees that are there already. */
void requests_choose(const Marking *marking, Requests *requests);

/* The size to ask for, to get a block of this size. */
size_t request_for_block(const Profile *profile, size_t block_size);
