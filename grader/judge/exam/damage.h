/* Ways to change a sound heap on purpose. */
#pragma once

#include "judge/check/check.h"

/* Each breaks one rule that the heap itself can show. A leak, say, cannot be seen there. */
typedef struct {
    const char *kind; /* as the judge would report it */
    const char *description;
} Damage;

enum {
    DAMAGE_COUNT = 15
};

const Damage *damage_at(size_t index);

/* A choice that picks the last block that would do. */
#define LAST_PLACE SIZE_MAX

typedef struct {
    const Heap *heap;
    const Blocks *blocks; /* of the sound heap, with its lists followed */
    size_t choice;        /* picks among the blocks that would do */
} DamageTarget;

/* Returns false, and changes nothing, if this heap has no place for that damage. */
bool damage_inflict(size_t damage, const DamageTarget *target);

/* Changes the bytes that payloads, live or freed, have left in the heap. It stays sound. */
void damage_nothing(const Replay *replay);
