#include "mmworker/mmworker.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"

static volatile HeapState *heap;
static char *base;
static bool guarded, is_sparse;
static size_t step;

static void protect(char *start, size_t size, int access) {
    if (mprotect(start, size, access) != 0) {
        fatal("cannot change the protection of the heap: %s", strerror(errno));
    }
}

/* Makes the first `size` bytes of the heap accessible. It opens 1 MiB at a time, so
 * that the judge sees progress during a very large request. */
static void open_to(size_t size) {
    if (is_sparse && size > heap->open_size + 2 * step) {
        open_to(heap->open_size + step);
        size_t last_step = round_up(size, step) - step;
        protect(base + heap->open_size, last_step - heap->open_size, PROT_READ | PROT_WRITE);
        heap->open_size = last_step;
    }
    while (heap->open_size < size) {
        char *start = base + heap->open_size;
        size_t length = smaller(round_up(size - heap->open_size, step), MIB);
        protect(start, length, PROT_READ | PROT_WRITE);
        memset(start, JUNK_BYTE, length);
        heap->open_size += length;
    }
}

static void map_pieces(char *start, size_t span, size_t count) {
    int access = guarded ? PROT_NONE : PROT_READ | PROT_WRITE;
    for (int fd = FIRST_HEAP_FD; fd < FIRST_HEAP_FD + (int)count; fd++) {
        struct stat piece;
        bool is_open = fstat(fd, &piece) == 0;
        size_t length = is_open ? smaller(span, (size_t)piece.st_size) : 0;
        if (!is_open || (length > 0 && mmap(start, length, access, MAP_SHARED | MAP_FIXED, fd, 0) ==
                                           MAP_FAILED)) {
            fatal("cannot map the heap: %s", strerror(errno));
        }
        close(fd);
        start += length;
        span -= length;
    }
}

void heap_map(Mailbox *mailbox) {
    heap = &mailbox->heap;
    guarded = mailbox->mode != MODE_TIMED;
    step = heap_step();
    size_t span = round_up(heap->limit, step);

    /* The address is a hint. The heap always has inaccessible memory at each end. */
    uintptr_t wanted = mailbox->low_heap ? LOW_HEAP_ADDRESS : HEAP_ADDRESS;
    char *area = mmap((void *)(wanted - step), span + 2 * step, PROT_NONE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (area == MAP_FAILED) {
        fatal("cannot set aside address space for the heap: %s", strerror(errno));
    }
    if (mailbox->low_heap && (Wide)(uintptr_t)area + step + span > UINT32_MAX) {
        fatal("this system has no room for the heap below 4 GiB");
    }
    base = area + step;
    heap->base = (uintptr_t)base;
    map_pieces(base, span, mailbox->heap_pieces); /* Under gdb there are none. */
    heap->open_size = guarded ? 0 : span;
    heap->open_to = open_to;
}

static void close_from_offset(size_t offset) {
    if (guarded && heap->open_size > offset) {
        protect(base + offset, heap->open_size - offset, PROT_NONE);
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

void heap_put_junk_past_break(void) {
    memset(base + heap->size, JUNK_BYTE, heap->open_size - heap->size);
}

bool heap_has_only_junk_past_break(void) {
    const unsigned char *past = heap_bytes() + heap->size;
    size_t length = heap->open_size - heap->size;
    return length == 0 || (past[0] == JUNK_BYTE && memcmp(past, past + 1, length - 1) == 0);
}

unsigned char *heap_bytes(void) {
    return (unsigned char *)base;
}
