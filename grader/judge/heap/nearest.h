/* The nearest sound heap: what a call that went wrong should have left, and how its heap differs.
 *
 * The judge knows the live payloads. Given those, and the block that was just handed out, the gaps
 * are the free blocks, and every header, tag and link follows. */
#pragma once

#include "judge/heap/differences.h"

typedef struct {
    Block given; /* the block that is handed out; its size is 0 if there is none */
    Blocks blocks;
    Differences differences;
    unsigned due;       /* the steps that a call which did nothing would have missed */
    unsigned missed;    /* those that this call got wrong, due or not */
    unsigned misplaced; /* those of them that it wrote one word off */
} Nearest;

/* Returns false if the address or the size that the call gave is of no use. */
bool nearest_find(Nearest *nearest, const Call *call, const Profile *profile);

void nearest_free(Nearest *nearest);

/* The share of the steps in `due` that were done. A misplaced one counts half. */
double share_done(unsigned due, unsigned missed, unsigned misplaced);
