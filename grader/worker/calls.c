/* Makes the calls to the allocator that the judge orders. Taking turns with the judge after every
 * request would be slow, so the worker runs many at once. It decides nothing: where something looks
 * wrong it stops, with the evidence in place, and the judge does the checking. */
#include "worker/calls.h"

#include "common/base/random.h"
#include "worker/crash_info.h"
#include "worker/heap_map.h"
#include "worker/protocol/init.h"
#include "worker/protocol/pattern.h"
#include "worker/statics.h"

typedef struct {
    size_t size;
    Pattern pattern;
    char *freed; /* what the slot held before it was freed */
} Contents;

static volatile Mailbox *mailbox;
static Allocator allocator;
static const Request *requests;
static Wide *results;
static void **pointers;    /* by slot */
static Contents *contents; /* by slot */
static const Mend *next_mend;

/* The last request's payload is filled only after the judge has been able to check it. Filling a
 * misplaced payload would overwrite the heap data that the judge needs to explain the error. */
static uint32_t unfilled = NULL_SLOT;

static void touch_pages(volatile char *start, size_t size) {
    for (size_t at = 0; at < size; at += 4 * KIB) {
        start[at] = start[at];
    }
}

static void reset(void) {
    requests = channel_requests((Mailbox *)mailbox);
    results = channel_results((Mailbox *)mailbox, mailbox->length);
    mailbox->done = 0;
    mailbox->heap.refused = false;
    unfilled = NULL_SLOT;
    next_mend = (const Mend *)mailbox->mends;
    statics_restore();
    memset(pointers, 0, mailbox->slot_count * sizeof *pointers);
    memset(contents, 0, mailbox->slot_count * sizeof *contents);
    if (mailbox->mode == MODE_TIMED) {
        touch_pages((volatile char *)requests, channel_size(mailbox->length) - sizeof *mailbox);
        touch_pages((char *)heap_bytes(), mailbox->prefault);
    }
}

void calls_prepare(Mailbox *shared, size_t most_slots) {
    mailbox = shared;
    pointers = allocate(most_slots, sizeof *pointers);
    contents = allocate(most_slots, sizeof *contents);
}

void calls_begin(Allocator loaded) {
    allocator = loaded;
    reset();
}

static inline __attribute__((always_inline)) uintptr_t call(const Request *request) {
    void **pointer = &pointers[request->slot];
    mailbox->heap.frozen = request->no_growth;
    if (request->kind == REQUEST_MALLOC) {
        *pointer = allocator.malloc(request->size);
        return (uintptr_t)*pointer;
    }
    if (request->kind == REQUEST_FREE) {
        allocator.free(*pointer);
        *pointer = NULL;
        return 0;
    }
    if (request->kind == REQUEST_INIT) {
        heap_reset();
        if (mailbox->done > 0) {
            memset(pointers, 0, mailbox->slot_count * sizeof *pointers);
        }
        return (uintptr_t)call_init(allocator.init, allocator.init_returns_bool);
    }
    void *result = allocator.realloc(*pointer, request->size);
    if (request->size == 0) {
        if (result != NULL) {
            allocator.free(result); /* Size 0 may give a pointer, if it can be freed. */
        }
        *pointer = NULL;
    } else if (result != NULL) {
        *pointer = result;
    }
    return (uintptr_t)result;
}

/* Filling payloads would take far longer than the calls being timed. Testing one byte, at a place
 * that the allocator cannot predict, is enough to catch a realloc that skips the copy. */
static inline __attribute__((always_inline)) bool call_probed(const Request *request, size_t number,
                                                              Random *random) {
    unsigned char *old = pointers[request->slot];
    size_t kept = old != NULL ? smaller(contents[request->slot].size, request->size) : 0;
    uint64_t bits = random_next(random);
    size_t at = (bits >> 32) * kept >> 32;
    if (kept > 0) {
        old[at] = (unsigned char)bits;
    }
    uintptr_t result = results[number] = call(request);
    bool in_heap = result != 0 && result - (uintptr_t)mailbox->heap.base < mailbox->heap.size;
    if (result != 0) {
        contents[request->slot].size = request->size;
    }
    return kept == 0 || !in_heap || ((unsigned char *)result)[at] == (unsigned char)bits;
}

/* Callgrind finds this function by name, so the compiler must not inline it or clone it. */
void run_timed(size_t until) __asm__(COUNTED_FUNCTION) __attribute__((noinline));
void run_timed(size_t until) {
    Random random = {mailbox->probe_seed};
    mailbox->probe_seed = 0;
    for (size_t i = mailbox->done; i < until; i++) {
        const Request *request = &requests[i];
        if (request->kind != REQUEST_REALLOC) {
            contents[request->slot].size = request->size;
            results[i] = call(request);
        } else if (!call_probed(request, i, &random)) {
            mailbox->lost_data = true;
            until = 0;
        }
        mailbox->done = i + 1;
    }
}

static void fill_last_payload(void) {
    pattern_fill(pointers[unfilled], contents[unfilled].size, contents[unfilled].pattern);
    unfilled = NULL_SLOT;
}

static bool has_pattern(const void *payload, Contents expected) {
    return pattern_mismatch(payload, expected.size, expected.pattern) == expected.size;
}

static bool is_well_placed(uintptr_t address, size_t size) {
    size_t offset = address - (uintptr_t)mailbox->heap.base;
    return address % mailbox->alignment == 0 && offset < mailbox->heap.size &&
           size <= mailbox->heap.size - offset;
}

/* The variables are put back, so that a checker cannot tell heaps apart by counting its calls. */
static void call_checker(void) {
    fill_last_payload();
    statics_mark();
    mailbox->check_result = allocator.check();
    statics_return_to_mark();
}

static const Request *tried;
static Wide tried_result;

static void call_tried(void) {
    tried_result = call(tried);
}

/* Makes one call, and remembers nothing of it. Returns false if it crashed. */
static bool try_call(const Request *request, Wide *result) {
    void *argument = pointers[request->slot];
    tried = request;
    tried_result = 0;
    bool has_returned = crash_survive(call_tried);
    *result = tried_result;
    pointers[request->slot] = argument;
    return has_returned;
}

/* Returns false if the judge has to read the heap itself. */
static bool copy_heap(Batch *batch, size_t size, size_t *copied) {
    if (size > BATCH_COPY_BYTES - *copied || !heap_has_only_junk_past_break()) {
        return false;
    }
    memcpy(batch->copies + *copied, heap_bytes(), size);
    *copied += round_up(size, sizeof(Wide));
    return true;
}

/* Every case starts from the same heap and the same static variables. The first part of the batch's
 * copies holds that heap. */
static void run_cases(void) {
    Batch *batch = (Batch *)&mailbox->batch;
    size_t start_size = mailbox->heap.size;
    size_t copied = 0;
    bool can_go_back = copy_heap(batch, start_size, &copied);
    statics_mark();
    for (mailbox->done = 0; mailbox->done < mailbox->until;) {
        BatchCase *one = &batch->cases[mailbox->done];
        mailbox->heap.refused = false;
        one->crashed = !try_call(&one->request, &one->result);
        one->sbrk_refused = mailbox->heap.refused;
        one->heap_size = mailbox->heap.size;
        one->copy_at = copied;
        mailbox->done++;
        if (!can_go_back || !copy_heap(batch, one->heap_size, &copied)) {
            one->copy_at = NOT_COPIED;
            return;
        }
        statics_return_to_mark();
        heap_resize(start_size);
        memcpy(heap_bytes(), batch->copies, start_size);
    }
}

static const Mend *end_of_mends(void) {
    return (const Mend *)mailbox->mends + mailbox->mend_count;
}

/* The call is known to go wrong. It is made for the sake of the allocator's static variables. */
static void run_and_mend(size_t number) {
    const Request *request = &requests[number];
    char *argument = pointers[request->slot];
    if (next_mend->kind != MEND_SKIP) {
        try_call(request, &results[number]);
    }
    next_mend = heap_mend(next_mend, end_of_mends(), &results[number]);
    pointers[request->slot] = (void *)(uintptr_t)results[number];
    contents[request->slot] = (Contents){request->size, pattern_of(request, number), argument};
    unfilled = request->slot;
    mailbox->done = number + 1;
}

static char *bad_pointer(const Request *request) {
    char *payload = pointers[request->slot];
    switch (request->variant) {
    case VARIANT_AGAIN:
        return contents[request->slot].freed;
    case VARIANT_INSIDE:
        return payload + request->size;
    case VARIANT_BEFORE_HEAP:
        return (char *)heap_bytes() - request->size;
    default:
        return (char *)heap_bytes() + mailbox->heap.size + request->size;
    }
}

/* Its "result" is the pointer, so that the judge can name it even after a crash. */
static void run_bad_free(size_t number) {
    char *pointer = bad_pointer(&requests[number]);
    results[number] = (uintptr_t)pointer;
    allocator.free(pointer);
    mailbox->done = number + 1;
}

static uintptr_t call_calloc(const Request *request) {
    Factors factors = calloc_factors(request, SIZE_MAX);
    mailbox->heap.frozen = request->no_growth;
    pointers[request->slot] = allocator.calloc(factors.count, factors.size);
    return (uintptr_t)pointers[request->slot];
}

/* Returns false if the judge should see this before the next request. */
static bool run_one_checked(size_t number) {
    const Request *request = &requests[number];
    uint32_t slot = request->slot;
    Contents old = pointers[slot] != NULL ? contents[slot] : (Contents){0};
    if (slot != unfilled && !has_pattern(pointers[slot], old)) {
        return false;
    }
    fill_last_payload();
    mailbox->heap.refused = false;
    heap_set_sparse(request->if_room);
    if (request->variant == VARIANT_CHECK) {
        heap_mend(next_mend, end_of_mends(), &results[number]);
        call_checker();
        mailbox->done = number + 1;
        return false;
    }
    if (next_mend < end_of_mends() && next_mend->request == number) {
        run_and_mend(number);
        return true;
    }
    if (is_bad_free(request)) {
        run_bad_free(number);
        return false;
    }
    char *argument = pointers[slot];
    uintptr_t result = results[number] = is_calloc(request) ? call_calloc(request) : call(request);
    mailbox->done = number + 1;

    if (request->size == 0) {
        contents[slot] = (Contents){.freed = argument};
        return true;
    }
    old.size = smaller(old.size, request->size);
    if (result == 0) {
        return false;
    }
    contents[slot] = (Contents){.size = request->size, .pattern = pattern_of(request, number)};
    unfilled = slot;
    return is_well_placed(result, request->size) && has_pattern(pointers[slot], old);
}

static void run_checked(size_t until) {
    size_t old_size = mailbox->heap.size;
    while (mailbox->done < until && run_one_checked(mailbox->done)) {
        if (mailbox->order == ORDER_RUN_TO_GROWTH && mailbox->heap.size != old_size) {
            return;
        }
    }
}

void calls_run_order(void) {
    size_t until = mailbox->until;
    if (mailbox->order == ORDER_RESET) {
        reset();
    } else if (mailbox->order == ORDER_CHECK) {
        call_checker();
    } else if (mailbox->order == ORDER_CASES) {
        fill_last_payload();
        run_cases();
    } else if (mailbox->mode == MODE_TIMED) {
        run_timed(until);
    } else {
        run_checked(until);
    }
}
