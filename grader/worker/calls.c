/* Taking turns with the judge after every request would be slow, so the worker runs many
 * at once. It decides nothing: where something looks wrong it stops, with the evidence
 * in place, and the judge looks for itself. */
#include "worker/calls.h"

#include <string.h>

#include "base/memory.h"
#include "worker/heap_map.h"
#include "worker/pattern.h"
#include "worker/statics.h"

typedef struct {
    size_t size;
    size_t request; /* whose pattern it holds */
} Contents;

static volatile Mailbox *mailbox;
static Allocator allocator;
static const Request *requests;
static uintptr_t *results;
static void **pointers;    /* by slot */
static Contents *contents; /* by slot */

/* The last request's payload is filled only after the judge has had its chance to look:
 * filling a misplaced one would wreck the heap that explains it. */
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
    if (mailbox->mode == MODE_TIMED) {
        statics_restore();
        memset(pointers, 0, mailbox->slot_count * sizeof *pointers);
        touch_pages((volatile char *)mailbox, channel_size(mailbox->length));
        touch_pages(mailbox->heap.base, mailbox->prefault);
    }
}

void calls_prepare(Mailbox *shared, size_t most_slots, const Allocator *loaded) {
    mailbox = shared;
    allocator = *loaded;
    pointers = allocate(most_slots, sizeof *pointers);
    contents = allocate(most_slots, sizeof *contents);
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
        return (uintptr_t)allocator.init();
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

static void run_timed(size_t until) {
    for (size_t i = mailbox->done; i < until; i++) {
        results[i] = call(&requests[i]);
        mailbox->done = i + 1;
    }
}

static void fill_last_payload(void) {
    pattern_fill(pointers[unfilled], contents[unfilled].size, contents[unfilled].request);
    unfilled = NULL_SLOT;
}

static bool holds(const void *payload, Contents expected) {
    return pattern_mismatch(payload, expected.size, expected.request) == expected.size;
}

static bool is_well_placed(uintptr_t address, size_t size) {
    size_t offset = address - (uintptr_t)mailbox->heap.base;
    return address % mailbox->alignment == 0 && offset < mailbox->heap.size &&
           size <= mailbox->heap.size - offset;
}

/* Returns false if the judge should see this before the next request. */
static bool run_one_checked(size_t number) {
    const Request *request = &requests[number];
    uint32_t slot = request->slot;
    Contents old = pointers[slot] != NULL ? contents[slot] : (Contents){0};
    if (slot != unfilled && !holds(pointers[slot], old)) {
        return false;
    }
    fill_last_payload();
    mailbox->heap.refused = false;
    uintptr_t result = results[number] = call(request);
    mailbox->done = number + 1;

    if (request->size == 0) {
        contents[slot] = (Contents){0};
        return true;
    }
    old.size = smaller(old.size, request->size);
    if (result == 0) {
        return false;
    }
    contents[slot] = (Contents){request->size, number};
    unfilled = slot;
    return is_well_placed(result, request->size) && holds(pointers[slot], old);
}

void calls_obey(void) {
    size_t until = mailbox->until;
    if (mailbox->order == ORDER_RESET) {
        reset();
    } else if (mailbox->order == ORDER_CHECK) {
        fill_last_payload();
        mailbox->check_result = allocator.check();
    } else if (mailbox->mode == MODE_TIMED) {
        run_timed(until);
    } else {
        while (mailbox->done < until && run_one_checked(mailbox->done)) {
        }
    }
}
