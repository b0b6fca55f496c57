/* The words in which a heap differs from a sound one. */
#pragma once

#include "judge/heap/profile.h"

typedef struct {
    Step step;
    size_t offset, wanted;
    bool is_link;
    bool is_tag; /* so it has the size of one */
} Difference;

typedef struct {
    Difference *items;
    size_t count, capacity;
    unsigned steps; /* of all the items */
} Differences;

/* Compares `heap`, from either side of the call, with the sound heap of these blocks. */
void differences_find(Differences *found, const Heap *heap, const Blocks *wanted, const Call *call,
                      const Profile *profile);

/* Adds it, unless `heap` already has the word that is wanted. */
void differences_add(Differences *found, const Heap *heap, Difference difference);

/* Whether the write that was due went to the word beside it. */
bool is_one_word_off(const Difference *difference, const Call *call);
