/* Keeps the worker's heap: opens and closes its pages, fills them with junk, and mends it. */
#include "worker/heap_map.h"

#include "worker/heap_pages.h"

static volatile HeapState *heap;
static char *base;
static bool guarded, is_sparse;
static size_t step;

/* Makes the first `size` bytes of the heap accessible. It opens 1 MiB at a time, so
 * that the judge sees progress during a very large request. */
static void open_to(size_t size) {
    if (is_sparse && size > heap->open_size + 2 * step) {
        open_to(heap->open_size + step);
        size_t last_step = round_up(size, step) - step;
        heap_pages_open(base + heap->open_size, last_step - heap->open_size);
        heap->open_size = last_step;
    }
    while (heap->open_size < size) {
        char *start = base + heap->open_size;
        size_t length = smaller(round_up(size - heap->open_size, step), MIB);
        heap_pages_open(start, length);
        memset(start, JUNK_BYTE, length);
        heap->open_size += length;
    }
}

/* Past the break there is always junk, so that a write there shows. But a call may write there and
 * then grow the heap, so only junk becomes zeros. */
static void grow_to(size_t size) {
    static const Wide junk = JUNK_WORD;
    open_to(size);
    for (size_t at = heap->size, end = 0; heap->gives_zeros && at < size; at = end) {
        end = smaller(round_up(at + 1, sizeof(uint32_t)), size);
        if (memcmp(base + at, &junk, end - at) == 0) {
            memset(base + at, 0, end - at);
        }
    }
}

void heap_map(Mailbox *mailbox) {
    heap = &mailbox->heap;
    guarded = mailbox->mode != MODE_TIMED;
    step = heap_step();
    size_t span = round_up(heap->limit, step);
    base = heap_pages_map(mailbox, span, guarded);
    heap->base = (uintptr_t)base;
    heap->open_size = guarded ? 0 : span;
    heap->grow_to = grow_to;
}

static void close_from_offset(size_t offset) {
    if (guarded && heap->open_size > offset) {
        heap_pages_close(base + offset, heap->open_size - offset);
        heap->open_size = offset;
    }
}

void heap_reset(void) {
    heap->size = 0;
    close_from_offset(0);
}

void heap_set_sparse(bool is_on) {
    is_sparse = is_on;
}

void heap_resize(size_t size) {
    close_from_offset(round_up(size, step));
    open_to(size);
    size_t old_end = smaller(heap->size, heap->open_size);
    if (old_end > size) {
        memset(base + size, JUNK_BYTE, old_end - size);
    }
    heap->size = size;
}

bool heap_has_only_junk_past_break(void) {
    const unsigned char *past = heap_bytes() + heap->size;
    size_t length = heap->open_size - heap->size;
    return length == 0 || (past[0] == JUNK_BYTE && memcmp(past, past + 1, length - 1) == 0);
}

unsigned char *heap_bytes(void) {
    return (unsigned char *)base;
}

const Mend *heap_mend(const Mend *mend, const Mend *end, Wide *result) {
    uint32_t request = mend->request;
    *result = 0;
    for (; mend < end && mend->request == request; mend++) {
        if (mend->kind == MEND_SIZE) {
            heap_resize(mend->value);
            memset(base + heap->size, JUNK_BYTE, heap->open_size - heap->size);
        } else if (mend->kind == MEND_RESULT) {
            *result = (uintptr_t)base + mend->value;
        } else if (mend->kind != MEND_SKIP) {
            Wide word = mend->kind == MEND_LINK ? (uintptr_t)base + mend->value : mend->value;
            memcpy(base + mend->offset, &word,
                   mend->kind == MEND_HALF ? sizeof(uint32_t) : sizeof word);
        }
    }
    return mend;
}
