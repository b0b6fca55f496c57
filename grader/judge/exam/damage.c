/* The kinds of damage, and where in a heap each one goes. */
#include "judge/exam/damage.h"

#include <stdlib.h>

#include "common/base/memory.h"

typedef bool Test(const Block *block);

static void put(const DamageTarget *target, size_t offset, size_t word) {
    heap_write(target->heap, offset, word);
}

/* Never the first block, so that a checker has to walk the heap to get there. */
static const Block *find(const DamageTarget *target, Test *suits) {
    const Blocks *blocks = target->blocks;
    size_t count = 0;
    for (size_t i = 1; i + 1 < blocks->count; i++) {
        if (suits(&blocks->items[i])) {
            count++;
        }
    }
    if (count == 0) {
        return NULL;
    }
    size_t skipped = target->choice == LAST_PLACE ? count - 1 : target->choice % count;
    const Block *block = &blocks->items[1];
    while (!suits(block) || skipped-- > 0) {
        block++;
    }
    return block;
}

static bool is_free(const Block *block) {
    return !block->is_used;
}

static bool is_used_after_used(const Block *block) {
    return block->is_used && block[-1].is_used;
}

static bool is_used_after_free(const Block *block) {
    return block->is_used && is_free(block - 1);
}

static bool is_last_on_list(const Block *block) {
    return is_free(block) && block->next == 0;
}

static bool has_a_next(const Block *block) {
    return is_free(block) && block->next != 0;
}

static bool can_be_halved(const Block *block) {
    return is_free(block) && block->size >= 2 * SMALLEST_BLOCK;
}

static void flip(const DamageTarget *target, size_t offset, size_t bits) {
    put(target, offset, heap_read(target->heap, offset) ^ bits);
}

static void set_size(const DamageTarget *target, const Block *block, size_t size) {
    put(target, block->offset, (heap_read(target->heap, block->offset) & TAG_BITS) | size);
}

static void zero_size(const DamageTarget *target, const Block *block) {
    set_size(target, block, 0);
}

static void small_size(const DamageTarget *target, const Block *block) {
    set_size(target, block, 2 * WORD);
}

static void huge_size(const DamageTarget *target, const Block *block) {
    set_size(target, block, round_up(target->heap->size, GIB));
}

static void flip_preceding_tag(const DamageTarget *target, const Block *block) {
    flip(target, block->offset, PRECEDING_USED_BIT);
}

static void free_marker(const DamageTarget *target, const Block *marker) {
    flip(target, marker->offset, USED_BIT);
}

static void size_in_marker(const DamageTarget *target, const Block *marker) {
    flip(target, marker->offset, SMALLEST_BLOCK);
}

static void wrong_footer(const DamageTarget *target, const Block *block) {
    put(target, block_footer_offset(block, target->heap), block->footer + 2 * WORD);
}

static void halve_free_block(const DamageTarget *target, const Block *block) {
    uintptr_t base = target->heap->base;
    size_t second = block->offset + SMALLEST_BLOCK;
    size_t first_header = SMALLEST_BLOCK | (block_header(block) & TAG_BITS);
    put(target, block->offset, first_header);
    put(target, block->offset + NEXT_FIELD, base + second);
    put(target, second - WORD, first_header);
    put(target, second, block->size - SMALLEST_BLOCK);
    put(target, second + NEXT_FIELD, block->next);
    put(target, second + PREV_FIELD, base + block->offset);
    put(target, block_footer_offset(block, target->heap), block->size - SMALLEST_BLOCK);
    if (block->next != 0) {
        put(target, block->next - base + PREV_FIELD, base + second);
    }
}

/* Not that of a list's first block, which many sound allocators never read. */
static void wrong_prev(const DamageTarget *target, const Block *block) {
    put(target, block->next - target->heap->base + PREV_FIELD, block->next);
}

static void wild_next(const DamageTarget *target, const Block *block) {
    put(target, block->offset + NEXT_FIELD, target->heap->base + 8 * GIB + WORD);
}

static void close_loop(const DamageTarget *target, const Block *block) {
    put(target, block->offset + NEXT_FIELD, heap_read(target->heap, (block->list - 1) * WORD));
}

static void unlink_free_block(const DamageTarget *target, const Block *block) {
    uintptr_t base = target->heap->base;
    size_t head = (block->list - 1) * WORD;
    bool is_first = heap_read(target->heap, head) == base + block->offset;
    put(target, is_first ? head : block->prev - base + NEXT_FIELD, block->next);
    if (block->next != 0) {
        put(target, block->next - base + PREV_FIELD, is_first ? 0 : block->prev);
    }
}

static void mark_used(const DamageTarget *target, const Block *block) {
    put(target, block->offset, block_header(block) | USED_BIT);
    put(target, block[1].offset, block_header(block + 1) | PRECEDING_USED_BIT);
}

static const struct {
    Damage damage;
    Test *suits; /* the blocks that it can go in; NULL for the end marker */
    void (*inflict)(const DamageTarget *target, const Block *block);
} damages[DAMAGE_COUNT] = {
    {{"block-size", "a block of size 0"}, is_used_after_used, zero_size},
    {{"block-size", "a block below the minimum size"}, is_used_after_used, small_size},
    {{"block-size", "a size that runs off the heap"}, is_used_after_used, huge_size},
    {{"preceding-tag", "TAG_PRECEDING_USED clear after a used block"},
     is_used_after_used,
     flip_preceding_tag},
    {{"preceding-tag", "TAG_PRECEDING_USED set after a free block"},
     is_used_after_free,
     flip_preceding_tag},
    {{"preceding-tag", "TAG_PRECEDING_USED wrong in the end marker"}, NULL, flip_preceding_tag},
    {{"footer", "a boundary tag with another size"}, is_free, wrong_footer},
    {{"uncoalesced", "two free blocks side by side"}, can_be_halved, halve_free_block},
    {{"end-marker", "an end marker without TAG_USED"}, NULL, free_marker},
    {{"end-marker", "an end marker with a size"}, NULL, size_in_marker},
    {{"list-links", "a prev that disagrees with next"}, has_a_next, wrong_prev},
    {{"list-links", "a next that points outside the heap"}, is_last_on_list, wild_next},
    {{"list-links", "a free list that loops"}, is_last_on_list, close_loop},
    {{"list-membership", "a free block that is not on the list"}, is_free, unlink_free_block},
    {{"list-membership", "a used block that is on the list"}, is_free, mark_used},
};

const Damage *damage_at(size_t index) {
    return &damages[index].damage;
}

bool damage_inflict(size_t damage, const DamageTarget *target) {
    Test *suits = damages[damage].suits;
    Block marker = {.offset = target->heap->size - WORD};
    const Block *block = suits != NULL ? find(target, suits) : &marker;
    if (target->heap->size == 0 || block == NULL) {
        return false;
    }
    damages[damage].inflict(target, block);
    return true;
}

/* Inverts those words of a request's payload that still hold what the worker filled it with. */
static void change_payload(const Heap *heap, size_t offset, const Request *request, size_t number) {
    size_t size = request->size;
    size_t *pattern = allocate(size / WORD + 1, WORD);
    pattern_fill(pattern, size, pattern_of(request, number));
    for (size_t i = 0; i < size / WORD; i++) {
        if (heap_read(heap, offset + i * WORD) == pattern[i]) {
            heap_write(heap, offset + i * WORD, ~pattern[i]);
        }
    }
    free(pattern);
}

void damage_nothing(const Replay *replay) {
    const Trace *trace = replay->payloads.trace;
    for (size_t i = 1; i < replay->done; i++) {
        size_t offset = worker_result(&replay->worker, i) - replay->heap.base;
        change_payload(&replay->heap, offset, &trace->requests[i], i);
    }
}
