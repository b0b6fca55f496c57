/* SHA-256 (FIPS 180-4). We have our own because the handout must need no library but libc. */
#pragma once

#include <stddef.h>

typedef struct {
    char hex[65];
} Digest;

Digest sha256(const void *bytes, size_t length);

/* The digest of "label:text", so that one secret gives unrelated digests for different uses. */
Digest sha256_labelled(const char *label, const char *text);
