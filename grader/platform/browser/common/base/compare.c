/* Replaces libc's memcmp for the judge in a browser. A check compares many megabytes of payloads,
 * and emscripten's memcmp is slow at that. */
#include <stdint.h>
#include <string.h>

#define WORDS_AT_ONCE 4

typedef uint64_t __attribute__((aligned(1), may_alias)) Unaligned;

int memcmp(const void *s1, const void *s2, size_t n) {
    const unsigned char *one = s1;
    const unsigned char *other = s2;
    const size_t stride = WORDS_AT_ONCE * sizeof(Unaligned);
    size_t at = 0;
    for (; n - at >= stride; at += stride) {
        uint64_t difference = 0;
        for (size_t i = 0; i < WORDS_AT_ONCE; i++) {
            difference |= ((const Unaligned *)(one + at))[i] ^ ((const Unaligned *)(other + at))[i];
        }
        if (difference != 0) {
            break;
        }
    }
    while (at < n && one[at] == other[at]) {
        at++;
    }
    return at < n ? one[at] - other[at] : 0;
}
