/* What payloads are filled with. Each request has its own pattern, so stale bytes from an
 * earlier payload cannot be mistaken for the right ones. */
#pragma once

#include "worker/protocol/request.h"

/* A prime, so that a copy that is off by whole words or pages never matches the noise. */
#define NOISE_PERIOD ((size_t)4093)

typedef struct {
    uint32_t number; /* of the request that returned the payload */
    uint8_t filling; /* a Filling */
    uint8_t place;   /* of that byte in its word, for FILLING_BYTE */
    bool is_sparse;  /* only a few pieces are filled, so that a huge payload costs little */
} Pattern;

static inline Pattern pattern_of(const Request *request, size_t number) {
    return (Pattern){(uint32_t)number, request->filling, request->size % 8, request->if_room};
}

/* Call this before a second thread starts. */
void pattern_prepare(void);

void pattern_fill(void *payload, size_t size, Pattern pattern);

/* The offset of the first byte that differs, or `size`. A shorter payload has the same start. */
size_t pattern_mismatch(const void *payload, size_t size, Pattern pattern);
