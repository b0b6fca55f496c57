/* Fills a payload with its pattern, and finds where it differs from that. */
#include "worker/protocol/pattern.h"

#include "common/base/random.h"
#include "worker/protocol/protocol.h"

/* A prime number of words. */
#define WORDS_IN_PERIOD ((size_t)509)

/* All patterns of one filling are the same cycle of bytes, started at different offsets. A cycle is
 * stored twice in a row, so that memcpy and memcmp can read a whole period from any offset. */
static unsigned char noise[2 * NOISE_PERIOD];
static uint64_t headers[2 * WORDS_IN_PERIOD];
static const uint64_t zeros[WORDS_IN_PERIOD];
static uint64_t single_bytes[UINT8_MAX + 1][2];

typedef struct {
    const unsigned char *bytes;
    size_t length;
} Period;

void pattern_prepare(void) {
    if (noise[0] != 0) {
        return;
    }
    Random random = {NOISE_PERIOD};
    for (size_t i = 0; i < NOISE_PERIOD; i++) {
        /* Never zero or junk, the likeliest bytes for a bug to leave behind. */
        unsigned char byte = (unsigned char)random_between(&random, 1, 254);
        noise[i] = noise[NOISE_PERIOD + i] = byte == JUNK_BYTE ? 255 : byte;
    }
    for (size_t i = 0; i <= UINT8_MAX; i++) {
        single_bytes[i][1] = i;
    }
    for (size_t i = 0; i < WORDS_IN_PERIOD; i++) {
        uint64_t size = 16 * random_between(&random, 1, 8);
        headers[i] = headers[WORDS_IN_PERIOD + i] = size | random_between(&random, 0, 3);
    }
}

static Period period_of(Pattern pattern) {
    pattern_prepare();
    size_t turn = (size_t)pattern.number * 1021;
    if (pattern.filling == FILLING_ZEROS) {
        return (Period){(const unsigned char *)zeros, sizeof zeros};
    }
    if (pattern.filling == FILLING_HEADERS) {
        return (Period){(const unsigned char *)&headers[turn % WORDS_IN_PERIOD], sizeof zeros};
    }
    if (pattern.filling >= FILLING_BYTE) {
        const unsigned char *byte = (const unsigned char *)&single_bytes[pattern.filling][1];
        return (Period){byte - pattern.place, sizeof(uint64_t)};
    }
    return (Period){noise + turn % NOISE_PERIOD, NOISE_PERIOD};
}

/* Where the piece after the one at `at` starts. A sparse pattern has one at each power of two. */
static size_t next_piece(size_t at, Period period, Pattern pattern) {
    return pattern.is_sparse ? larger(2 * at, 4 * KIB) : at + period.length;
}

void pattern_fill(void *payload, size_t size, Pattern pattern) {
    Period period = period_of(pattern);
    for (size_t at = 0; at < size; at = next_piece(at, period, pattern)) {
        memcpy((char *)payload + at, period.bytes, smaller(period.length, size - at));
    }
}

size_t pattern_mismatch(const void *payload, size_t size, Pattern pattern) {
    Period period = period_of(pattern);
    for (size_t at = 0; at < size; at = next_piece(at, period, pattern)) {
        const unsigned char *piece = (const unsigned char *)payload + at;
        size_t length = smaller(period.length, size - at);
        if (memcmp(piece, period.bytes, length) == 0) {
            continue;
        }
        size_t same = 0;
        while (same + 1 < length && piece[same] == period.bytes[same]) {
            same++;
        }
        return at + same;
    }
    return size;
}
