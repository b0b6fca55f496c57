/* A check compares many megabytes of payloads, and emscripten's memcmp is slow at that. */
#include <stdint.h>
#include <string.h>

#define WORDS_AT_ONCE 4

typedef uint64_t __attribute__((aligned(1), may_alias)) Unaligned;

int memcmp(const void *first, const void *second, size_t size) {
    const unsigned char *one = first;
    const unsigned char *other = second;
    const size_t stride = WORDS_AT_ONCE * sizeof(Unaligned);
    size_t at = 0;
    for (; size - at >= stride; at += stride) {
        uint64_t difference = 0;
        for (size_t i = 0; i < WORDS_AT_ONCE; i++) {
            difference |= ((const Unaligned *)(one + at))[i] ^ ((const Unaligned *)(other + at))[i];
        }
        if (difference != 0) {
            break;
        }
    }
    while (at < size && one[at] == other[at]) {
        at++;
    }
    return at < size ? one[at] - other[at] : 0;
}
