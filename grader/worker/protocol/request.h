/* One call that a trace makes. The judge and the worker share this form. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "worker/protocol/wide.h"

typedef enum {
    REQUEST_MALLOC,
    REQUEST_FREE,
    REQUEST_REALLOC,
    REQUEST_INIT
} RequestKind;

/* A slot is a variable that holds one pointer. This one always holds NULL. */
enum {
    NULL_SLOT = 0
};

/* What a payload holds. An allocator must never take it for its own records. */
typedef enum {
    FILLING_NOISE, /* each word reads as a huge size, and as no address */
    FILLING_ZEROS,
    FILLING_HEADERS, /* each word reads as a small size with tags */
    FILLING_BYTE     /* From here on, one byte of each word is this number. The size says which */
} Filling;

/* Makes a call of mm_malloc or mm_free into another. No trace file has these. */
typedef enum {
    VARIANT_NONE,
    VARIANT_CHECK,     /* mm_check, after the mends of this request have been made */
    VARIANT_FEW_ITEMS, /* mm_calloc, with the smaller factor of `size` as its count */
    VARIANT_MANY_ITEMS,
    VARIANT_HUGE_COUNT, /* mm_calloc, with a product that wraps around to `size` */
    VARIANT_HUGE_SIZE,
    VARIANT_AGAIN,  /* From here on, mm_free with a bad pointer. This is the slot's last one. */
    VARIANT_INSIDE, /* `size` bytes into the payload, before the heap, or past its end */
    VARIANT_BEFORE_HEAP,
    VARIANT_PAST_HEAP
} RequestVariant;

typedef struct {
    Wide size;
    uint32_t slot;
    uint8_t kind;       /* a RequestKind */
    bool no_growth : 1; /* mem_sbrk refuses during this call, so NULL is a right answer */
    bool if_room : 1;   /* NULL is a right answer if the heap has no room. It may be huge */
    uint8_t filling;    /* a Filling */
    uint8_t variant;    /* a RequestVariant */
} Request;

static inline bool is_bad_free(const Request *request) {
    return request->variant >= VARIANT_AGAIN;
}

static inline bool is_calloc(const Request *request) {
    return request->variant >= VARIANT_FEW_ITEMS && !is_bad_free(request);
}

static inline bool is_overflow(const Request *request) {
    return request->variant == VARIANT_HUGE_COUNT || request->variant == VARIANT_HUGE_SIZE;
}

typedef struct {
    size_t count, size;
} Factors;

/* The arguments for mm_calloc, in a program whose size_t holds up to `most`. For an overflow, the
 * request's size must be a multiple of 4. */
static inline Factors calloc_factors(const Request *request, size_t most) {
    size_t size = (size_t)request->size;
    size_t small = is_overflow(request) ? 4 : 1;
    for (size_t factor = 2; !is_overflow(request) && factor <= size / factor; factor++) {
        small = size % factor == 0 ? factor : small;
    }
    size_t large = size / small + (is_overflow(request) ? most / 4 + 1 : 0);
    bool is_count_small =
        request->variant == VARIANT_FEW_ITEMS || request->variant == VARIANT_HUGE_SIZE;
    return is_count_small ? (Factors){small, large} : (Factors){large, small};
}
