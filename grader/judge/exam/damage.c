/* The kinds of damage. Each can be done in several ways, to any block that has the field. */
#include "judge/exam/damage.h"

#include <stdlib.h>

#include "common/base/memory.h"

static bool put(const DamageTarget *target, size_t offset, size_t word) {
    heap_write(target->heap, offset, word);
    return true;
}

static bool flip(const DamageTarget *target, size_t offset, size_t bits) {
    return put(target, offset, heap_read(target->heap, offset) ^ bits);
}

static uintptr_t address_of(const DamageTarget *target, size_t offset) {
    return target->heap->base + offset;
}

static size_t head_of(const Block *block) {
    return (block->list - 1) * WORD;
}

static bool is_first_on_list(const DamageTarget *target) {
    const Block *block = target->block;
    return heap_read(target->heap, head_of(block)) == address_of(target, block->offset);
}

size_t damage_place(const DamageTarget *target) {
    const Block *block = target->block;
    bool is_first = block->offset == target->heap->format->first_block;
    bool is_last = block_end(block) + WORD == target->heap->size;
    bool starts_list = !block->is_used && is_first_on_list(target);
    bool ends_list = !block->is_used && block->next == 0;
    return is_first + 2 * is_last + 4 * block->is_used + 8 * starts_list + 16 * ends_list;
}

/* ---- Sizes and tags ---- */

static bool set_size(const DamageTarget *target, size_t size) {
    return flip(target, target->block->offset, target->block->size ^ size);
}

static bool zero_size(const DamageTarget *target) {
    return set_size(target, 0);
}

/* A used block is cut in two, so that nothing else is wrong. */
static bool small_size(const DamageTarget *target) {
    const Block *block = target->block;
    size_t size = target->way == 0 ? SMALLEST_BLOCK - target->heap->alignment : 2 * WORD;
    if (block->is_used && block->size >= size + SMALLEST_BLOCK) {
        put(target, block->offset + size, (block->size - size) | TAG_BITS);
    }
    return set_size(target, size);
}

/* Where the size leads into the heap, junk is put there. Or it might happen to be a header. */
static bool overlong_size(const DamageTarget *target) {
    const Block *block = target->block;
    size_t step = target->heap->alignment;
    const size_t sizes[] = {block->size + step,
                            block->size - step,
                            target->heap->size - WORD - block->offset + step,
                            target->heap->size / step * step,
                            block->size + 4 * GIB,
                            -block->size};
    size_t size = sizes[target->way];
    put(target, block->offset + size, JUNK_WORD);
    return set_size(target, size);
}

static bool clear_preceding_tag(const DamageTarget *target) {
    return target->block->says_preceding_used &&
           flip(target, target->block->offset, PRECEDING_USED_BIT);
}

static bool set_preceding_tag(const DamageTarget *target) {
    return !target->block->says_preceding_used &&
           flip(target, target->block->offset, PRECEDING_USED_BIT);
}

static bool flip_in_marker(const DamageTarget *target, size_t bits) {
    size_t marker = target->heap->size - WORD;
    return block_end(target->block) == marker && flip(target, marker, bits);
}

static bool wrong_tag_in_marker(const DamageTarget *target) {
    return flip_in_marker(target, PRECEDING_USED_BIT);
}

static bool free_marker(const DamageTarget *target) {
    return flip_in_marker(target, USED_BIT);
}

static bool size_in_marker(const DamageTarget *target) {
    return flip_in_marker(target, target->way == 0 ? 2 * WORD : 4 * GIB);
}

static bool wrong_footer(const DamageTarget *target) {
    const Block *block = target->block;
    const size_t changes[] = {2 * WORD, -2 * WORD, -block->size, 4 * GIB};
    return put(target, block_end(block) - WORD, block->footer + changes[target->way]);
}

/* ---- Links ---- */

static size_t link_to_block(const DamageTarget *target) {
    const Block *block = target->block;
    return is_first_on_list(target) ? head_of(block)
                                    : block->prev - target->heap->base + NEXT_FIELD;
}

static bool set_prev_of_next(const DamageTarget *target, uintptr_t prev) {
    uintptr_t next = target->block->next;
    return next == 0 || put(target, next - target->heap->base + PREV_FIELD, prev);
}

/* Makes the place at `offset` a part of the list, with the next of the block. */
static bool list_before_next(const DamageTarget *target, size_t offset, size_t link,
                             uintptr_t prev) {
    put(target, link, address_of(target, offset));
    put(target, offset + NEXT_FIELD, target->block->next);
    put(target, offset + PREV_FIELD, prev);
    return set_prev_of_next(target, address_of(target, offset));
}

static bool halve_free_block(const DamageTarget *target) {
    const Block *block = target->block;
    size_t second = block->offset + SMALLEST_BLOCK;
    if (block->size < 2 * SMALLEST_BLOCK) {
        return false;
    }
    set_size(target, SMALLEST_BLOCK);
    put(target, second - WORD, heap_read(target->heap, block->offset));
    put(target, second, block->size - SMALLEST_BLOCK);
    put(target, block_end(block) - WORD, block->size - SMALLEST_BLOCK);
    return list_before_next(target, second, block->offset + NEXT_FIELD,
                            address_of(target, block->offset));
}

/* Not that of a list's first block, which many sound allocators never read. */
static bool wrong_prev(const DamageTarget *target) {
    const Block *block = target->block;
    const uintptr_t links[] = {0, address_of(target, block->offset), block->prev + WORD,
                               address_of(target, -4 * KIB), address_of(target, 8 * GIB + WORD)};
    return !is_first_on_list(target) && put(target, block->offset + PREV_FIELD, links[target->way]);
}

/* Half of the ways damage the link that leads to the block, which may be a list's head. */
static bool wild_next(const DamageTarget *target) {
    const size_t offsets[] = {-4 * KIB + target->heap->format->first_block,
                              target->heap->size - WORD, 8 * GIB + WORD};
    size_t link = target->way % 2 == 0 ? target->block->offset + NEXT_FIELD : link_to_block(target);
    return put(target, link, address_of(target, offsets[target->way / 2]));
}

static bool close_loop(const DamageTarget *target) {
    const Block *block = target->block;
    uintptr_t first = heap_read(target->heap, head_of(block));
    return put(target, block->offset + NEXT_FIELD,
               target->way == 0 ? first : address_of(target, block->offset));
}

/* The link passes the block by, or leads to its payload. */
static bool unlink_free_block(const DamageTarget *target) {
    const Block *block = target->block;
    if (target->way == 1) {
        return put(target, link_to_block(target), address_of(target, block->offset + WORD));
    }
    set_prev_of_next(target, is_first_on_list(target) ? 0 : block->prev);
    return put(target, link_to_block(target), block->next);
}

/* The block is marked used. Or a used block takes its place, so that the count is right. */
static bool list_used_block(const DamageTarget *target) {
    const Block *block = target->block;
    if (target->way == 0) {
        flip(target, block_end(block), PRECEDING_USED_BIT);
        return flip(target, block->offset, USED_BIT);
    }
    bool is_last = block_end(block) + WORD == target->heap->size;
    size_t other = is_last ? target->heap->format->first_block : block_end(block);
    return (heap_read(target->heap, other) & USED_BIT) != 0 &&
           list_before_next(target, other, link_to_block(target),
                            is_first_on_list(target) ? 0 : block->prev);
}

const Damage damages[DAMAGE_COUNT] = {
    {"block-size", "a block of size 0", zero_size, 1, ANY_BLOCK},
    {"block-size", "a block below the minimum size", small_size, 2, ANY_BLOCK},
    {"block-size", "a size that runs off the heap", overlong_size, 6, ANY_BLOCK},
    {"preceding-tag", "TAG_PRECEDING_USED clear after a used block", clear_preceding_tag, 1,
     ANY_BLOCK},
    {"preceding-tag", "TAG_PRECEDING_USED set after a free block", set_preceding_tag, 1, ANY_BLOCK},
    {"preceding-tag", "TAG_PRECEDING_USED wrong in the end marker", wrong_tag_in_marker, 1,
     ANY_BLOCK},
    {"footer", "a boundary tag with another size", wrong_footer, 4, FREE_BLOCK},
    {"uncoalesced", "two free blocks side by side", halve_free_block, 1, FREE_BLOCK},
    {"end-marker", "an end marker without TAG_USED", free_marker, 1, ANY_BLOCK},
    {"end-marker", "an end marker with a size", size_in_marker, 2, ANY_BLOCK},
    {"list-links", "a prev that disagrees with next", wrong_prev, 5, FREE_BLOCK},
    {"list-links", "a next that points outside the heap", wild_next, 6, FREE_BLOCK},
    {"list-links", "a free list that loops", close_loop, 2, FREE_BLOCK},
    {"list-membership", "a free block that is not on the list", unlink_free_block, 2, FREE_BLOCK},
    {"list-membership", "a used block that is on the list", list_used_block, 2, FREE_BLOCK},
};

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
