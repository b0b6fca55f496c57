/* SHA-256 (FIPS 180-4). It is here because what students get may need only libc. */
#ifndef BASE_SHA256_H
#define BASE_SHA256_H

#include <stddef.h>

typedef struct {
    char hex[65];
} Digest;

Digest sha256(const void *bytes, size_t length);

/* The digest of "label:text", so that two uses of one secret have nothing in common. */
Digest sha256_labelled(const char *label, const char *text);

#endif
