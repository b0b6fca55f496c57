#include "mdriver/check/ledger.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

Ledger ledger_start(const Trace *trace, size_t heap_limit) {
    return (Ledger){.trace = trace,
                    .heap_limit = heap_limit,
                    .position = allocate(trace->slot_count, sizeof(uint32_t))};
}

void ledger_free(Ledger *ledger) {
    free(ledger->live);
    free(ledger->position);
    free(ledger->taken);
}

/* Flips the payload's bits, and returns whether any of them had been set. Payloads start
 * on whole words, so two share a byte exactly when they share a word. */
static bool flip_taken(Ledger *ledger, const Payload *payload) {
    if (payload->size == 0) {
        return false;
    }
    size_t first = payload->offset / WORD;
    size_t last = (payload->offset + payload->size - 1) / WORD;
    if (last / 64 >= ledger->taken_length) {
        size_t old = ledger->taken_length;
        ledger->taken =
            reserve(ledger->taken, &ledger->taken_length, last / 64 + 1, sizeof(uint64_t));
        memset(ledger->taken + old, 0, (ledger->taken_length - old) * sizeof(uint64_t));
    }
    uint64_t clash = 0;
    for (size_t i = first / 64; i <= last / 64; i++) {
        uint64_t mask = UINT64_MAX;
        mask &= i == first / 64 ? UINT64_MAX << first % 64 : UINT64_MAX;
        mask &= i == last / 64 ? UINT64_MAX >> (63 - last % 64) : UINT64_MAX;
        clash |= ledger->taken[i] & mask;
        ledger->taken[i] ^= mask;
    }
    return clash != 0;
}

static void forget(Ledger *ledger, uint32_t slot) {
    if (ledger->position[slot] == 0) {
        return;
    }
    Payload *payload = &ledger->live[ledger->position[slot] - 1];
    flip_taken(ledger, payload);
    ledger->live_bytes -= payload->size;
    *payload = ledger->live[--ledger->live_count];
    ledger->position[payload->slot] = ledger->position[slot];
    ledger->position[slot] = 0;
}

static void forget_all(Ledger *ledger) {
    while (ledger->live_count > 0) {
        forget(ledger, ledger->live[ledger->live_count - 1].slot);
    }
}

void ledger_reuse(Ledger *ledger, const Trace *trace) {
    forget_all(ledger);
    free(ledger->position);
    ledger->position = allocate(trace->slot_count, sizeof *ledger->position);
    ledger->trace = trace;
    ledger->peak_bytes = 0;
}

static void remember(Ledger *ledger, Payload payload) {
    if (ledger->live_count == ledger->live_capacity) {
        ledger->live =
            reserve(ledger->live, &ledger->live_capacity, ledger->live_count + 1, sizeof payload);
    }
    ledger->live[ledger->live_count++] = payload;
    ledger->position[payload.slot] = (uint32_t)ledger->live_count;
    ledger->live_bytes += payload.size;
    ledger->peak_bytes = larger(ledger->peak_bytes, ledger->live_bytes);
}

Pattern ledger_pattern(const Ledger *ledger, const Payload *payload) {
    return pattern_of(&ledger->trace->requests[payload->request], payload->request);
}

void ledger_begin(Ledger *ledger, size_t number) {
    assert(number < ledger->trace->length);
    uint32_t position = ledger->position[ledger->trace->requests[number].slot];
    ledger->last = number;
    ledger->has_result = false;
    ledger->had_argument = position != 0;
    ledger->argument = position != 0 ? ledger->live[position - 1] : (Payload){0};
}

static bool fail_overlap(const Ledger *ledger, const char *function, Failure *failure) {
    const Payload *new = &ledger->result;
    const Payload *old = ledger->live;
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

static bool judge_address(Ledger *ledger, const Heap *heap, const Request *request,
                          Failure *failure) {
    const char *function = request_function(request);
    const Payload *payload = &ledger->result;
    uintptr_t address = heap->base + payload->offset;
    if (request->size > ledger->heap_limit) {
        return fail(failure, FAULT_IMPOSSIBLE_REQUEST,
                    "%s returned %s for %zu bytes. The heap can never hold more than %zu, so the "
                    "only right answer is NULL.",
                    function, heap_name(heap, address).text, request->size, ledger->heap_limit);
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
                    function, heap_name(heap, address).text, payload->size, plural(payload->size),
                    heap->size);
    }
    if (payload->offset % heap->alignment != 0) {
        fail(failure, FAULT_MISALIGNED, "%s returned heap+0x%zx, which is not a multiple of %zu.",
             function, payload->offset, heap->alignment);
        return failure_at(failure, payload->offset);
    }
    bool overlaps = flip_taken(ledger, payload);
    if (overlaps) {
        flip_taken(ledger, payload); /* It is not remembered, so its bits must not stay. */
        return fail_overlap(ledger, function, failure);
    }
    return true;
}

static bool judge_null(const Ledger *ledger, const Heap *heap, const Request *request,
                       bool sbrk_refused, Failure *failure) {
    if (request->size > ledger->heap_limit || request->no_growth) {
        return true;
    }
    /* A sound allocator may waste much, and may have a largest block of its own. */
    bool may_lack_room = sbrk_refused || request->size > ledger->heap_limit / 4 + 1;
    if (request->if_room && may_lack_room) {
        return true;
    }
    if (sbrk_refused) {
        return fail(failure, FAULT_OUT_OF_MEMORY,
                    "%s returned NULL because mem_sbrk refused to grow the heap. The heap has %zu "
                    "bytes of a possible %zu, yet only %zu are live payload.",
                    request_function(request), heap->size, ledger->heap_limit, ledger->live_bytes);
    }
    return fail(failure, FAULT_NULL_RESULT,
                "%s returned NULL for %zu byte%s, although the heap had room to grow.",
                request_function(request), request->size, plural(request->size));
}

bool ledger_finish(Ledger *ledger, const Heap *heap, uintptr_t result, bool sbrk_refused,
                   Failure *failure) {
    const Request *request = &ledger->trace->requests[ledger->last];
    if (request->kind == REQUEST_INIT) {
        forget_all(ledger);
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
                    heap_name(heap, result).text);
    }
    if (is_overflow(request) || is_bad_free(request)) {
        return true;
    }
    if (request->size > 0 && result == 0) {
        return judge_null(ledger, heap, request, sbrk_refused, failure);
    }
    forget(ledger, request->slot);
    if (request->size == 0 && (request->kind != REQUEST_MALLOC || result == 0)) {
        return true;
    }
    ledger->has_result = true;
    ledger->result =
        (Payload){result - heap->base, request->size, (uint32_t)ledger->last, request->slot};
    if (request->size > 0 && !judge_address(ledger, heap, request, failure)) {
        return false;
    }
    remember(ledger, ledger->result);
    return true;
}

void ledger_take_back(Ledger *ledger) {
    forget(ledger, ledger->trace->requests[ledger->last].slot);
    if (ledger->had_argument) {
        flip_taken(ledger, &ledger->argument);
        remember(ledger, ledger->argument);
    }
}

bool ledger_check_carried_over(const Ledger *ledger, const Heap *heap, Failure *failure) {
    const Payload *old = &ledger->argument;
    const Payload *new = &ledger->result;
    size_t kept = ledger->has_result ? smaller(old->size, new->size) : 0;
    size_t at = heap_mismatch(heap, new->offset, kept, ledger_pattern(ledger, old));
    if (at == kept) {
        return true;
    }
    fail(failure, FAULT_REALLOC_LOST_DATA,
         "mm_realloc had to keep the first %zu byte%s of the payload, but in the one that it "
         "returned, at heap+0x%zx, byte %zu is the first to differ.",
         kept, plural(kept), new->offset, at);
    failure_suspect(failure, (new->offset + at) / WORD * WORD);
    failure_suspect(failure, (old->offset + at) / WORD * WORD);
    return failure_at(failure, new->offset);
}

bool ledger_check_zeros(const Ledger *ledger, const Heap *heap, Failure *failure) {
    const Payload *payload = &ledger->result;
    if (!is_calloc(&ledger->trace->requests[ledger->last]) || !ledger->has_result) {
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

bool ledger_check_contents(const Ledger *ledger, const Heap *heap, Failure *failure) {
    for (size_t i = 0; i < ledger->live_count; i++) {
        const Payload *payload = &ledger->live[i];
        if (payload->request == ledger->last || payload->size == 0) {
            continue;
        }
        size_t at =
            heap_mismatch(heap, payload->offset, payload->size, ledger_pattern(ledger, payload));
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
