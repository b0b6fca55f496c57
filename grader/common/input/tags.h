/* How a heap marks its blocks, as a config or an mm.c can state it.
 *
 * A block starts with a tag that holds its size in bytes, with bit 0 set while it is used. A free
 * block repeats that at its end. The heap ends in a used tag of size 0. The rest varies. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;            /* 4 or 8 bytes; 0 for a heap that has no such tags */
    bool used_have_footers; /* a used block also repeats its tag at its end */
    bool has_preceding_bit; /* bit 1 says that the preceding block is used */
} Tags;

#define TAGS_EXPECTED "none, or 4 or 8 and then footers, preceding-bit or both"

/* Reads words such as "4 footers". */
bool tags_parse(Tags *tags, const char *text);
