/* Follows the free lists through a heap whose blocks have been read. */
#pragma once

#include "judge/heap/blocks.h"

bool lists_check(Blocks *blocks, const Heap *heap, Failure *failure);
