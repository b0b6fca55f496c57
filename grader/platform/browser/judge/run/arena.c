/* Implements the arena of run.h in a browser. There is one arena, in the judge's own memory. */
#include "judge/run/arena.h"

#include <stdlib.h>
#include <unistd.h>

bool *heap_piece_is_used;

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
    heap_piece_is_used = allocate(arena.heap_capacity / HEAP_PIECE, sizeof(bool));
    return arena;
}

/* The heap goes when the judge does. */
void arena_destroy(Arena *arena) {
    free(arena->mailbox);
    free(heap_piece_is_used);
}

void arena_release_heap(Arena *arena) {
    for (size_t piece = 0; piece < arena->heap_capacity / HEAP_PIECE; piece++) {
        if (heap_piece_is_used[piece]) {
            memset(arena->heap + piece * HEAP_PIECE, 0, HEAP_PIECE);
            heap_piece_is_used[piece] = false;
        }
    }
}

void arena_wipe_heap(Arena *arena, size_t size) {
    memset(arena->heap, arena->gives_zeros ? 0 : JUNK_BYTE, size);
}
