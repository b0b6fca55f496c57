/* Gives any 64-bit keys the numbers 1, 2, 3 and so on, in the order in which they first appear.
 * A zeroed Numbering is empty and ready for use. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t *keys;    /* by number */
    uint32_t *table; /* numbers, hashed by key; 0 is empty */
    size_t count, key_capacity, table_size;
} Numbering;

uint32_t numbering_of(Numbering *numbering, size_t key);

void numbering_free(Numbering *numbering);
