/* Small heaps for the unit tests, with one list and an alignment of 8. */
#pragma once

#include "common/base/random.h"
#include "judge/check/check.h"

#define BASE HEAP_ADDRESS

/* Builds a sound heap from sizes: above 0 for a used block, below for a free one. The payload of
 * block i is in slot i + 1. Its memory has no byte to spare, so that ASan sees any read outside it.
 */
Replay build(const int sizes[], size_t count);
Replay build_random(Random *random);
void discard(Replay *replay);

void put(Replay *replay, size_t offset, size_t word);

/* A word that a bug might put in the place of `old`. */
size_t likely_word(const Replay *replay, size_t old, Random *random);

/* "sound", or the kind of failure. */
const char *verdict(Replay *replay, Coalescing coalescing);
