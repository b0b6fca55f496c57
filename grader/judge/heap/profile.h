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
} Profile;

Profile profile_start(const Format *format, const Config *config, size_t list_count);
void profile_free(Profile *profile);

/* From a call that passed. `after` is the blocks of its heap, and `kept` is sortings_kept before.
 */
void profile_learn(Profile *profile, const Call *call, const Blocks *after, unsigned kept);

unsigned sortings_kept(const Blocks *blocks, const Heap *heap);

/* Whether every free block is where this allocator might have listed it. */
bool profile_allows_lists(const Profile *profile, const Blocks *blocks, const Heap *heap);

size_t profile_overhead(const Profile *profile);
size_t profile_smallest_block(const Profile *profile);
size_t profile_block_for(const Profile *profile, size_t payload_size);
size_t profile_list_for(const Profile *profile, size_t block_size);
