/* SplitMix64, in integers only, so that a seed gives the same numbers on every machine.
 * Generated traces depend on every bit of this: it must never change. */
#pragma once

#include <assert.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_next(Random *random) {
    uint64_t mixed = random->state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebU;
    return mixed ^ mixed >> 31;
}

/* From `low` to `high`, both included. The range must not span all 64 bits. */
static inline uint64_t random_between(Random *random, uint64_t low, uint64_t high) {
    assert(low <= high && high - low < UINT64_MAX);
    return low + random_next(random) % (high - low + 1);
}

/* Mixes `text` into the state, to use it as a seed. */
static inline void random_absorb(Random *random, const char *text) {
    for (; *text != '\0'; text++) {
        random->state = random_next(random) ^ (unsigned char)*text;
    }
}
