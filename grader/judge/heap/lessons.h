/* What an allocator's sound heaps have shown of its ways, so that the judge can follow them. */
#pragma once

#include "common/input/config.h"
#include "judge/heap/call.h"

typedef enum {
    SORTED_BY_ADDRESS = 1,
    SORTED_BY_SIZE = 2
} Sorting;

typedef struct {
    size_t least, most; /* both 0 if the list has not been seen in use */
} SizeRange;

typedef struct {
    const Format *format;
    size_t list_count, alignment;
    Coalescing coalescing;

    size_t least_overhead, least_block; /* of the blocks that mm_malloc has handed out */
    bool tags_used_blocks;
    size_t tag_bits;   /* the low bits that it copies into boundary tags */
    unsigned sortings; /* those that it has not been seen to break */
    SizeRange *lists;
} Lessons;

Lessons lessons_start(const Format *format, const Config *config, size_t list_count);
void lessons_free(Lessons *lessons);

/* From a call that passed. `after` is the walk of its heap, and `kept` is sortings_kept before. */
void lessons_learn(Lessons *lessons, const Call *call, const Blocks *after, unsigned kept);

unsigned sortings_kept(const Blocks *blocks, const Heap *heap);

/* Whether every free block is where this allocator might have listed it. */
bool lessons_vouch_for(const Lessons *lessons, const Blocks *blocks, const Heap *heap);

size_t lessons_overhead(const Lessons *lessons);
size_t lessons_smallest_block(const Lessons *lessons);
size_t lessons_block_for(const Lessons *lessons, size_t payload_size);
size_t lessons_list_for(const Lessons *lessons, size_t block_size);
