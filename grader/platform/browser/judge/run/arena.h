/* What the sandbox needs of the arena in a browser. run.h has the rest. */
#pragma once

#include "judge/run/run.h"

/* Zeros that cost nothing until they are used. They cannot be freed. */
unsigned char *untouched_memory(size_t size);

/* For each piece of the heap, whether a worker has been there. */
#define HEAP_PIECE (16 * KIB)
extern bool *heap_piece_is_used;
