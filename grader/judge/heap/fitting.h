/* Works out where every block of a sound heap lies, from the used ones. */
#pragma once

#include "judge/heap/profile.h"

/* Fits free blocks around `given` and the other used blocks. With `keeps_borders`, free neighbours
 * that the call did not merge stay apart. Returns false if they do not fit. */
bool blocks_fit(Blocks *blocks, const Call *call, Block given, size_t heap_size,
                const Profile *profile, bool keeps_borders);
