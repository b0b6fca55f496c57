/* Keeps the live payloads, and checks each address that is returned and the bytes behind it. */
#include "judge/check/payloads.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

Payloads payloads_start(const Trace *trace, size_t heap_limit) {
    return (Payloads){.trace = trace,
                      .heap_limit = heap_limit,
                      .position = allocate(trace->slot_count, sizeof(uint32_t))};
}

void payloads_free(Payloads *payloads) {
    free(payloads->live);
    free(payloads->position);
    free(payloads->taken);
}

/* Flips the payload's bits, and returns whether any of them had been set. Payloads start
 * on whole words, so two share a byte exactly when they share a word. */
static bool flip_taken(Payloads *payloads, const Payload *payload) {
    if (payload->size == 0) {
        return false;
    }
    size_t first = payload->offset / WORD;
    size_t last = (payload->offset + payload->size - 1) / WORD;
    if (last / 64 >= payloads->taken_length) {
        size_t old = payloads->taken_length;
        payloads->taken =
            reserve(payloads->taken, &payloads->taken_length, last / 64 + 1, sizeof(uint64_t));
        memset(payloads->taken + old, 0, (payloads->taken_length - old) * sizeof(uint64_t));
    }
    uint64_t clash = 0;
    for (size_t i = first / 64; i <= last / 64; i++) {
        uint64_t mask = UINT64_MAX;
        mask &= i == first / 64 ? UINT64_MAX << first % 64 : UINT64_MAX;
        mask &= i == last / 64 ? UINT64_MAX >> (63 - last % 64) : UINT64_MAX;
        clash |= payloads->taken[i] & mask;
        payloads->taken[i] ^= mask;
    }
    return clash != 0;
}

static void forget(Payloads *payloads, uint32_t slot) {
    if (payloads->position[slot] == 0) {
        return;
    }
    Payload *payload = &payloads->live[payloads->position[slot] - 1];
    flip_taken(payloads, payload);
    payloads->live_bytes -= payload->size;
    *payload = payloads->live[--payloads->live_count];
    payloads->position[payload->slot] = payloads->position[slot];
    payloads->position[slot] = 0;
}

static void remember(Payloads *payloads, Payload payload) {
    if (payloads->live_count == payloads->live_capacity) {
        payloads->live = reserve(payloads->live, &payloads->live_capacity, payloads->live_count + 1,
                                 sizeof payload);
    }
    payloads->live[payloads->live_count++] = payload;
    payloads->position[payload.slot] = (uint32_t)payloads->live_count;
    payloads->live_bytes += payload.size;
    payloads->peak_bytes = larger(payloads->peak_bytes, payloads->live_bytes);
}

/* What the worker fills it with. */
static Pattern payloads_pattern(const Payloads *payloads, const Payload *payload) {
    return pattern_of(&payloads->trace->requests[payload->request], payload->request);
}

void payloads_begin(Payloads *payloads, size_t number) {
    assert(number < payloads->trace->length);
    uint32_t position = payloads->position[payloads->trace->requests[number].slot];
    payloads->last = number;
    payloads->has_result = false;
    payloads->had_argument = position != 0;
    payloads->argument = position != 0 ? payloads->live[position - 1] : (Payload){0};
}

static bool fail_overlap(const Payloads *payloads, const char *function, Failure *failure) {
    const Payload *new = &payloads->result;
    const Payload *old = payloads->live;
    while (old->size == 0 || old->offset >= new->offset + new->size ||
           new->offset >= old->offset + old->size) {
        old++;
    }
    fail(failure, FAULT_OVERLAP,
         "%s returned %zu byte%s at heap+0x%zx, but they overlap the %zu-byte payload at "
         "heap+0x%zx (from request %u), which is still in use.",
         function, new->size, plural(new->size), new->offset, old->size, old->offset, old->request);
    return failure_at(failure, new->offset);
}

static bool judge_address(Payloads *payloads, const Heap *heap, const Request *request,
                          Failure *failure) {
    const char *function = request_function(request);
    const Payload *payload = &payloads->result;
    uintptr_t address = heap->base + payload->offset;
    if (request->size > payloads->heap_limit) {
        return fail(failure, FAULT_IMPOSSIBLE_REQUEST,
                    "%s returned %s for %zu bytes. The heap can never hold more than %zu, so the "
                    "only right answer is NULL.",
                    function, heap_name(heap, address), request->size, payloads->heap_limit);
    }
    if (payload->offset < heap->size && payload->size > heap->size - payload->offset) {
        return fail(failure, FAULT_OUTSIDE_HEAP,
                    "%s returned heap+0x%zx for %zu bytes, which would reach up to heap+0x%zx, but "
                    "the heap ends at heap+0x%zx.",
                    function, payload->offset, payload->size, payload->offset + payload->size,
                    heap->size);
    }
    if (payload->offset >= heap->size) {
        return fail(failure, FAULT_OUTSIDE_HEAP,
                    "%s returned %s for %zu byte%s, but the heap only runs from heap+0x0 up to "
                    "heap+0x%zx.",
                    function, heap_name(heap, address), payload->size, plural(payload->size),
                    heap->size);
    }
    if (payload->offset % heap->alignment != 0) {
        fail(failure, FAULT_MISALIGNED, "%s returned heap+0x%zx, which is not a multiple of %zu.",
             function, payload->offset, heap->alignment);
        return failure_at(failure, payload->offset);
    }
    bool overlaps = flip_taken(payloads, payload);
    if (overlaps) {
        flip_taken(payloads, payload); /* It is not remembered, so its bits must not stay. */
        return fail_overlap(payloads, function, failure);
    }
    return true;
}

static bool judge_null(const Payloads *payloads, const Heap *heap, const Request *request,
                       bool sbrk_refused, Failure *failure) {
    if (request->size > payloads->heap_limit || request->no_growth) {
        return true;
    }
    /* A sound allocator may waste much, and may have a largest block of its own. */
    bool may_lack_room = sbrk_refused || request->size > payloads->heap_limit / 4 + 1;
    if (request->if_room && may_lack_room) {
        return true;
    }
    if (sbrk_refused) {
        return fail(failure, FAULT_OUT_OF_MEMORY,
                    "%s returned NULL because mem_sbrk refused to grow the heap. The heap has %zu "
                    "bytes of a possible %zu, yet only %zu are live payload.",
                    request_function(request), heap->size, payloads->heap_limit,
                    payloads->live_bytes);
    }
    return fail(failure, FAULT_NULL_RESULT,
                "%s returned NULL for %zu byte%s, although the heap had room to grow.",
                request_function(request), request->size, plural(request->size));
}

bool payloads_finish(Payloads *payloads, const Heap *heap, uintptr_t result, bool sbrk_refused,
                     Failure *failure) {
    const Request *request = &payloads->trace->requests[payloads->last];
    if (request->kind == REQUEST_INIT) {
        while (payloads->live_count > 0) {
            forget(payloads, payloads->live[payloads->live_count - 1].slot);
        }
        if ((int)result < 0) {
            return fail(failure, FAULT_INIT_FAILED, "mm_init returned %d, which reports a failure.",
                        (int)result);
        }
        return true;
    }
    if (is_overflow(request) && result != 0) {
        return fail(failure, FAULT_OVERFLOW,
                    "mm_calloc returned %s. But the product of its arguments does not fit into a "
                    "size_t, so the only right answer is NULL.",
                    heap_name(heap, result));
    }
    if (is_overflow(request) || is_bad_free(request)) {
        return true;
    }
    if (request->size > 0 && result == 0) {
        return judge_null(payloads, heap, request, sbrk_refused, failure);
    }
    forget(payloads, request->slot);
    if (request->size == 0 && (request->kind != REQUEST_MALLOC || result == 0)) {
        return true;
    }
    payloads->has_result = true;
    payloads->result =
        (Payload){result - heap->base, request->size, (uint32_t)payloads->last, request->slot};
    if (request->size > 0 && !judge_address(payloads, heap, request, failure)) {
        return false;
    }
    remember(payloads, payloads->result);
    return true;
}

void payloads_take_back(Payloads *payloads) {
    forget(payloads, payloads->trace->requests[payloads->last].slot);
    if (payloads->had_argument) {
        flip_taken(payloads, &payloads->argument);
        remember(payloads, payloads->argument);
    }
}

/* A copy that runs on leaves a neighbour's header and first bytes in the new payload. Only in a
 * short trace is each pattern unique, so only there is that no chance. */
static bool check_copy_ended(const Payloads *payloads, const Heap *heap, Failure *failure) {
    const Payload *old = &payloads->argument;
    const Payload *new = &payloads->result;
    bool has_moved = payloads->had_argument && payloads->has_result && new->offset != old->offset;
    for (size_t i = 0; has_moved && payloads->last < NOISE_PERIOD && i < payloads->live_count;
         i++) {
        const Payload *other = &payloads->live[i];
        size_t distance = other->offset - old->offset;
        bool is_in_reach = distance >= old->size &&
                           distance < new->size &&new->size - distance >= WORD &&
                           other->request != payloads->last;
        bool has_noise =
            other->size >= WORD && payloads_pattern(payloads, other).filling == FILLING_NOISE;
        if (is_in_reach && has_noise &&
            heap_ranges_match(heap, other->offset - WORD, heap, new->offset + distance - WORD,
                              2 * WORD)) {
            fail(failure, FAULT_COPIED_NEIGHBOUR,
                 "The old payload had %zu byte%s, but mm_realloc copied on past its block. It read "
                 "the payload at heap+0x%zx, which belongs to request %u.",
                 old->size, plural(old->size), other->offset, other->request);
            return failure_at(failure, other->offset);
        }
    }
    return true;
}

bool payloads_check_carried_over(const Payloads *payloads, const Heap *heap, Failure *failure) {
    const Payload *old = &payloads->argument;
    const Payload *new = &payloads->result;
    size_t kept = payloads->has_result ? smaller(old->size, new->size) : 0;
    size_t at = heap_mismatch(heap, new->offset, kept, payloads_pattern(payloads, old));
    if (at == kept) {
        return check_copy_ended(payloads, heap, failure);
    }
    fail(failure, FAULT_REALLOC_LOST_DATA,
         "mm_realloc had to keep the first %zu byte%s of the payload, but in the one that it "
         "returned, at heap+0x%zx, byte %zu is the first to differ.",
         kept, plural(kept), new->offset, at);
    failure_suspect(failure, (new->offset + at) / WORD * WORD);
    failure_suspect(failure, (old->offset + at) / WORD * WORD);
    return failure_at(failure, new->offset);
}

bool payloads_check_zeros(const Payloads *payloads, const Heap *heap, Failure *failure) {
    const Payload *payload = &payloads->result;
    if (!is_calloc(&payloads->trace->requests[payloads->last]) || !payloads->has_result) {
        return true;
    }
    size_t at =
        heap_mismatch(heap, payload->offset, payload->size, (Pattern){.filling = FILLING_ZEROS});
    if (at == payload->size) {
        return true;
    }
    fail(failure, FAULT_NOT_ZEROED,
         "mm_calloc returned %zu bytes at heap+0x%zx, but byte %zu of them is not 0.",
         payload->size, payload->offset, at);
    return failure_at(failure, payload->offset);
}

bool payloads_check_contents(const Payloads *payloads, const Heap *heap, Failure *failure) {
    for (size_t i = 0; i < payloads->live_count; i++) {
        const Payload *payload = &payloads->live[i];
        if (payload->request == payloads->last || payload->size == 0) {
            continue;
        }
        size_t at = heap_mismatch(heap, payload->offset, payload->size,
                                  payloads_pattern(payloads, payload));
        if (at < payload->size) {
            fail(
                failure, FAULT_PAYLOAD_CHANGED,
                "Byte %zu of the %zu-byte payload at heap+0x%zx (from request %u) was overwritten. "
                "The program is still using that payload.",
                at, payload->size, payload->offset, payload->request);
            failure_suspect(failure, (payload->offset + at) / WORD * WORD);
            return failure_at(failure, payload->offset);
        }
    }
    return true;
}

static int by_offset(const void *a, const void *b) {
    size_t first = ((const Block *)a)->offset;
    size_t second = ((const Block *)b)->offset;
    return (first > second) - (first < second);
}

Blocks payloads_as_blocks(const Payloads *payloads, const Heap *heap) {
    Blocks blocks = {allocate(1, sizeof(Block)), .capacity = 1, .heap_size = heap->size};
    for (size_t i = 0; i < payloads->live_count; i++) {
        const Payload *live = &payloads->live[i];
        if (live->size > 0) {
            Block block = {live->offset, live->size, .is_used = true};
            payload_note_in_block(live, &block);
            blocks_add(&blocks, block);
        }
    }
    qsort(blocks.items, blocks.count, sizeof(Block), by_offset);
    return blocks;
}

void payloads_copy_heap(const Payloads *payloads, const Heap *heap, Heap *copy) {
    const Payload *last = &payloads->result;
    heap_duplicate(copy, heap);
    if (payloads->has_result) {
        heap_fill(copy, last->offset, last->size, payloads_pattern(payloads, last));
    }
}
