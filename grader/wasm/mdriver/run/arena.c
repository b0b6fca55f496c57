/* There is one arena, in the judge's own memory. */
#include "mdriver/run/sandbox.h"

#include <stdlib.h>
#include <unistd.h>

static size_t heap_in_use;

unsigned char *untouched_memory(size_t size) {
    void *memory = sbrk((intptr_t)size);
    if (memory == (void *)-1) {
        fatal("cannot get %zu MiB of memory. Close some tabs, or lower heap_limit", size / MIB);
    }
    return memory;
}

Arena arena_create(size_t heap_capacity, size_t longest_trace) {
    Arena arena = {.longest_trace = longest_trace,
                   .heap_capacity = round_up(heap_capacity, MIB),
                   .channel_capacity = channel_size(longest_trace)};
    arena.heap = untouched_memory(arena.heap_capacity);
    arena.mailbox = allocate(arena.channel_capacity, 1);
    return arena;
}

/* The heap goes when the judge does. */
void arena_destroy(Arena *arena) {
    free(arena->mailbox);
}

void arena_note_use(size_t size) {
    heap_in_use = larger(heap_in_use, size);
}

void arena_release_heap(Arena *arena) {
    /* Reading costs less than writing, where a large request has left most of it untouched. */
    uint64_t *words = (uint64_t *)arena->heap;
    for (size_t i = 0; i < smaller(heap_in_use, arena->heap_capacity) / sizeof *words; i++) {
        if (words[i] != 0) {
            words[i] = 0;
        }
    }
    heap_in_use = 0;
}
