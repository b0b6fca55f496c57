/* Allocation that never returns NULL, and a little size arithmetic. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

/* Returns `count` zeroed items. */
void *allocate(size_t count, size_t item_size);

/* A copy of at most `longest` bytes of `string`, which the caller frees. */
char *allocate_string(const char *string, size_t longest);

/* Returns `items`, moved if need be, with room for at least `needed` of them. */
void *reserve(void *items, size_t *capacity, size_t needed, size_t item_size);

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t distance_between(size_t a, size_t b) {
    return larger(a, b) - smaller(a, b);
}

/* Whether `value` is one of the `length` numbers from `start` on. One comparison is enough: below
 * `start`, the difference wraps round to a huge number. */
static inline bool is_within(size_t value, size_t start, size_t length) {
    return value - start < length;
}

static inline size_t round_up(size_t value, size_t multiple) {
    assert(multiple > 0);
    return (value + multiple - 1) / multiple * multiple;
}
