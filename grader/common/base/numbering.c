/* Numbers 64-bit keys in the order in which they first appear. */
#include "common/base/numbering.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "common/base/random.h"

static uint32_t *table_entry(const Numbering *numbering, size_t key) {
    size_t mask = numbering->table_size - 1;
    size_t at = random_next(&(Random){key}) & mask;
    while (numbering->table[at] != 0 && numbering->keys[numbering->table[at]] != key) {
        at = (at + 1) & mask;
    }
    return &numbering->table[at];
}

uint32_t numbering_of(Numbering *numbering, size_t key) {
    if (2 * numbering->count >= numbering->table_size) {
        free(numbering->table);
        numbering->table_size = larger(64, 2 * numbering->table_size);
        numbering->table = allocate(numbering->table_size, sizeof *numbering->table);
        for (uint32_t number = 1; number <= numbering->count; number++) {
            *table_entry(numbering, numbering->keys[number]) = number;
        }
    }
    uint32_t *entry = table_entry(numbering, key);
    if (*entry == 0) {
        *entry = (uint32_t)++numbering->count;
        numbering->keys =
            reserve(numbering->keys, &numbering->key_capacity, *entry + 1, sizeof key);
        numbering->keys[*entry] = key;
    }
    return *entry;
}

void numbering_free(Numbering *numbering) {
    free(numbering->keys);
    free(numbering->table);
    *numbering = (Numbering){0};
}
