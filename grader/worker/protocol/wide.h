/* The type of the numbers that the judge and a worker share. The judge always has 64 bits, and a
 * worker may have 32. So a size or an address that they share has this type, which is laid out
 * alike in both. */
#pragma once

#include <stdint.h>

typedef uint64_t Wide __attribute__((aligned(8)));

/* An address just below NULL stays just below it. */
static inline Wide wide_address(uintptr_t address) {
    return address > UINTPTR_MAX - 4096 ? (Wide)(intptr_t)address : address;
}
