/* Ways to change a sound heap on purpose. */
#pragma once

#include "judge/check/check.h"

enum {
    DAMAGE_COUNT = 15,
    MOST_WAYS = 6,
    PLACE_COUNT = 32
};

typedef struct {
    const Heap *heap;
    const Block *block; /* of the sound heap, with its lists followed */
    size_t way;
} DamageTarget;

/* Each breaks one rule that the heap itself can show. A leak, say, cannot be seen there. */
typedef struct {
    const char *kind; /* as the judge would report it */
    const char *description;
    bool (*inflict)(const DamageTarget *target); /* false, with no change, if the block won't do */
    size_t ways;
    enum {
        ANY_BLOCK,
        FREE_BLOCK
    } needs;
} Damage;

extern const Damage damages[DAMAGE_COUNT];

/* Tells apart used and free blocks, and the first and the last of the heap and of a list. */
size_t damage_place(const DamageTarget *target);

/* Changes the bytes that payloads, live or freed, have left in the heap. It stays sound. */
void damage_nothing(const Replay *replay);
