#include "heaps.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

void put(Replay *replay, size_t offset, size_t word) {
    heap_write(&replay->heap, offset, word);
}

Replay build(const int sizes[], size_t count) {
    static Format format;
    format = format_blockinfo(1, 8);
    Replay replay = {.heap = {.base = BASE, .size = 2 * WORD, .alignment = 8, .format = &format},
                     .blocks.list_count = 1,
                     .payloads.live = allocate(count, sizeof(Payload))};
    for (size_t i = 0; i < count; i++) {
        replay.heap.size += (size_t)abs(sizes[i]);
    }
    replay.heap = heap_over(&replay.heap, allocate(replay.heap.size, 1), replay.heap.size);
    size_t offset = WORD;
    size_t last_free = 0;
    size_t tag = PRECEDING_USED_BIT;
    for (size_t i = 0; i < count; i++) {
        size_t size = (size_t)abs(sizes[i]);
        put(&replay, offset, size | tag | (sizes[i] > 0));
        if (sizes[i] > 0) {
            replay.payloads.live[replay.payloads.live_count++] =
                (Payload){offset + WORD, size - WORD, (uint32_t)i + 1, (uint32_t)i + 1};
        } else {
            put(&replay, last_free != 0 ? last_free + NEXT_FIELD : 0, BASE + offset);
            put(&replay, offset + PREV_FIELD, last_free != 0 ? BASE + last_free : 0);
            put(&replay, offset + size - WORD, size);
            last_free = offset;
        }
        tag = sizes[i] > 0 ? PRECEDING_USED_BIT : 0;
        offset += size;
    }
    put(&replay, offset, USED_BIT | tag);
    return replay;
}

const char *verdict(Replay *replay, Coalescing coalescing) {
    Failure failure;
    bool sound =
        invariants_check(&replay->blocks, &replay->heap, &replay->payloads, coalescing, &failure);
    return sound ? "sound" : failure_kind(&failure);
}

void discard(Replay *replay) {
    heap_free_duplicate(&replay->heap);
    payloads_free(&replay->payloads);
    blocks_free(&replay->blocks);
}

Replay build_random(Random *random) {
    int sizes[12];
    size_t count = random_between(random, 1, COUNT_OF(sizes));
    for (size_t i = 0; i < count; i++) {
        bool may_be_free = i == 0 || sizes[i - 1] > 0;
        sizes[i] = 8 * (int)random_between(random, 4, 12);
        sizes[i] *= may_be_free && random_next(random) % 2 ? -1 : 1;
    }
    return build(sizes, count);
}

size_t likely_word(const Replay *replay, size_t old, Random *random) {
    size_t number = random_next(random);
    size_t words[] = {number,
                      old ^ (size_t)1 << number % 64,
                      BASE + number % replay->heap.size,
                      number % 256,
                      0,
                      -(number % 64)};
    return words[random_next(random) % COUNT_OF(words)];
}
