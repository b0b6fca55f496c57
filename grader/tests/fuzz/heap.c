/* Any bytes are a sound heap or a failure. A sound one is no longer so after any of the exam's
 * damage. The heap has no byte to spare, so that ASan sees any access outside it. */
#include <stdlib.h>

#include "common/base/memory.h"
#include "fuzz.h"
#include "judge/exam/damage.h"
#include "tests/unit/heaps.h"

#define MOST_WORDS 200

/* Most words of a heap are small numbers, or addresses in it. */
static size_t choose_word(Choices *choices) {
    switch (choose_below(choices, 4)) {
    case 0:
        return choose_below(choices, 256);
    case 1:
        return HEAP_ADDRESS + WORD * choose_below(choices, 256);
    case 2:
        return 0;
    default:
        return choose_below(choices, SIZE_MAX);
    }
}

/* As if each used block held a payload. */
static bool is_sound(Blocks *blocks, const Heap *heap) {
    Failure failure;
    Payload live[MOST_WORDS];
    Payloads payloads = {.live = live};
    blocks_read(blocks, heap, &failure);
    for (size_t i = 0; i + 1 < blocks->count; i++) {
        if (blocks->items[i].is_used) {
            live[payloads.live_count++] =
                (Payload){blocks->items[i].offset + WORD, .size = 1, .request = 1};
        }
    }
    return invariants_check(blocks, heap, &payloads, COALESCING_IMMEDIATE, &failure);
}

static void try_damages(const Blocks *sound, const Heap *heap, size_t choice) {
    for (size_t damage = 0; sound->count > 1 && damage < DAMAGE_COUNT; damage++) {
        Heap copy = {0};
        Blocks blocks = {.list_count = sound->list_count};
        heap_duplicate(&copy, heap);
        const Block *block = &sound->items[choice % (sound->count - 1)];
        bool suits = damages[damage].needs == ANY_BLOCK || !block->is_used;
        DamageTarget target = {&copy, block, choice / sound->count % damages[damage].ways};
        if (suits && damages[damage].inflict(&target)) {
            assert(!is_sound(&blocks, &copy));
        }
        blocks_free(&blocks);
        heap_free_duplicate(&copy);
    }
}

int fuzz_one(const uint8_t *data, size_t size) {
    Choices choices = {data, size};
    Blocks blocks = {.list_count = 1 + choose_below(&choices, 4)};
    Heap heap = {.base = HEAP_ADDRESS, .alignment = WORD << choose_below(&choices, 2)};
    size_t choice = choose_below(&choices, 256);
    if (choose_below(&choices, 2) == 0) {
        size_t bytes = choose_below(&choices, MOST_WORDS * WORD);
        heap = heap_over(&heap, allocate(bytes, 1), bytes);
    } else {
        Replay row = build_random(&(Random){choose_below(&choices, 65536)});
        heap_duplicate(&heap, &row.heap);
        discard(&row);
    }
    Format format = format_blockinfo(blocks.list_count, heap.alignment);
    heap.format = &format;
    while (choices.size > 0) {
        size_t offset = WORD * choose_below(&choices, MOST_WORDS);
        heap_write(&heap, offset, choose_word(&choices));
    }
    if (is_sound(&blocks, &heap)) {
        try_damages(&blocks, &heap, choice);
    }
    Tags tags = {WORD >> choice % 2, (choice & 2) != 0, (choice & 4) != 0};
    format = format_own(FORMAT_GUESSED, tags, choice / 8 * WORD + WORD - tags.size, heap.alignment);
    tags_check(&blocks, &heap, &(Payloads){0}, &(Failure){0});
    blocks_free(&blocks);
    heap_free_duplicate(&heap);
    free_kept_strings();
    return 0;
}
