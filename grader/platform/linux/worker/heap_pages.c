/* Implements heap_pages.h on Linux, with mmap and mprotect. */
#include "worker/heap_pages.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include "worker/require.h"

void heap_pages_open(char *start, size_t size) {
    require(mprotect(start, size, PROT_READ | PROT_WRITE) == 0, "open pages of the heap");
}

void heap_pages_close(char *start, size_t size) {
    require(mprotect(start, size, PROT_NONE) == 0, "close pages of the heap");
}

static void map_pieces(char *start, size_t span, size_t count, int access) {
    for (int fd = FIRST_HEAP_FD; fd < FIRST_HEAP_FD + (int)count; fd++) {
        struct stat piece;
        require(fstat(fd, &piece) == 0, "map the heap");
        size_t length = smaller(span, (size_t)piece.st_size);
        if (length > 0) {
            void *mapped = mmap(start, length, access, MAP_SHARED | MAP_FIXED, fd, 0);
            require(mapped != MAP_FAILED, "map the heap");
        }
        close(fd);
        start += length;
        span -= length;
    }
}

char *heap_pages_map(const Mailbox *mailbox, size_t span, bool is_guarded) {
    size_t margin = heap_step();

    /* The address is a hint. The heap always has inaccessible memory at each end. */
    uintptr_t wanted = mailbox->low_heap ? LOW_HEAP_ADDRESS : HEAP_ADDRESS;
    char *area = mmap((void *)(wanted - margin), span + 2 * margin, PROT_NONE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(area != MAP_FAILED, "set aside address space for the heap");
    if (mailbox->low_heap && (Wide)(uintptr_t)area + margin + span > UINT32_MAX) {
        fatal("this system has no room for the heap below 4 GiB");
    }
    /* Under gdb there are no pieces. */
    map_pieces(area + margin, span, mailbox->heap_pieces,
               is_guarded ? PROT_NONE : PROT_READ | PROT_WRITE);
    return area + margin;
}
