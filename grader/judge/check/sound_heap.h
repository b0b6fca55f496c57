/* Takes the judge's own copy of a replay's heap, once that has passed every check. */
#pragma once

#include "judge/check/replay.h"
#include "judge/heap/call.h"

void sound_heap_take(SoundHeap *copy, Replay *replay);
void sound_heap_free(SoundHeap *copy);
