/* The format of a heap, as data. BlockInfo is one value of it, and the only one that is enforced.
 * Any other is stated or guessed. It helps to find which call did the damage in a file that fails,
 * and never makes a file fail. */
#pragma once

#include <stdint.h>

#include "common/input/tags.h"

#define WORD ((size_t)8)

#define USED_BIT ((size_t)1)
#define PRECEDING_USED_BIT ((size_t)2)
#define TAG_BITS (USED_BIT | PRECEDING_USED_BIT)

/* Of BlockInfo. */
#define SMALLEST_BLOCK (4 * WORD)
#define NEXT_FIELD WORD
#define PREV_FIELD (2 * WORD)

typedef enum {
    FORMAT_UNKNOWN,
    FORMAT_GUESSED,
    FORMAT_STATED,
    FORMAT_BLOCKINFO /* only here are the free lists known too */
} FormatKind;

/* Harmless ways in which a file departs from its format. explain/quirks.c finds them. */
typedef struct {
    size_t size_leaves_out; /* a tag holds the block's size less this */
    size_t spare_tail;      /* so many bytes follow the end marker */
    bool has_bare_tags;     /* the end marker may be 0, and a used block's footer just "used" */
    bool allows_leaks;      /* as for a block that holds the allocator's own records */
} Quirks;

typedef struct {
    FormatKind kind;
    Tags tags;
    size_t first_block;    /* the offset of its header */
    size_t smallest_block; /* a power of two */
    size_t ignored_bits;   /* of a tag: the allocator may use them as it likes */
    Quirks quirks;
} Format;

Format format_blockinfo(size_t list_count, size_t alignment);
Format format_own(FormatKind kind, Tags tags, size_t first_block, size_t alignment);

/* The bytes of a used block that are not payload. */
static inline size_t format_overhead(const Format *format) {
    return format->tags.used_have_footers ? 2 * format->tags.size : format->tags.size;
}

/* A header or a footer as it would be without quirks, and without the bits that are ignored. */
static inline size_t format_plain_tag(const Format *format, size_t tag) {
    bool has_size = tag >= WORD && tag <= UINT32_MAX / 2;
    return (tag & ~format->ignored_bits) + (has_size ? format->quirks.size_leaves_out : 0);
}

/* The bits in which a block's footer must agree with its header; 0 if it need not have one. */
static inline size_t format_footer_bits(const Format *format, size_t block_size, bool is_used) {
    if (is_used && !format->tags.used_have_footers) {
        return 0;
    }
    if (is_used && format->quirks.has_bare_tags) {
        return USED_BIT;
    }
    if (!format->tags.has_preceding_bit) {
        return ~PRECEDING_USED_BIT;
    }
    /* Only the size is ever read, and allocators leave all sorts of bits beside it. The smallest
     * blocks of some have no room for a footer at all. */
    return block_size > 2 * WORD ? ~(WORD - 1) : 0;
}

static inline bool format_is_own(const Format *format) {
    return format->kind == FORMAT_GUESSED || format->kind == FORMAT_STATED;
}

/* A sentence on what is assumed about an own format. It is empty for any other. */
const char *format_in_words(const Format *assumed);
