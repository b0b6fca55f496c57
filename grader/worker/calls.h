/* Makes the trace's calls to the allocator. */
#pragma once

#include "worker/protocol/protocol.h"

typedef struct {
    int (*init)(void);
    void *(*malloc)(size_t size);
    void (*free)(void *ptr);
    void *(*realloc)(void *ptr, size_t size);
    int (*check)(void);
    void *(*calloc)(size_t count, size_t size);
    bool init_returns_bool;
} Allocator;

/* Allocates the memory that the replay needs. Call it early: the final filter forbids mmap. */
void calls_prepare(Mailbox *shared, size_t most_slots);
void calls_begin(Allocator loaded);

/* Carries out the order in the mailbox. */
void calls_run_order(void);
