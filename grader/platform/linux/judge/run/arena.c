/* Implements the arena of run.h on Linux, as memory that is shared with each worker. */
#include "judge/run/run.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>

static size_t limit_on(int resource) {
    struct rlimit limit;
    bool is_limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_limited ? (size_t)limit.rlim_cur : SIZE_MAX;
}

static size_t largest_piece(void) {
    return smaller(limit_on(RLIMIT_FSIZE), SIZE_MAX / MAX_HEAP_PIECES) / MIB * MIB;
}

static unsigned char *set_aside(size_t size) {
    void *memory = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) {
        fatal("cannot set aside %zu MiB of address space: %s. Raise ulimit -v, or lower heap_limit",
              size / MIB, strerror(errno));
    }
    return memory;
}

/* Puts a new file in memory at `address`, and returns its descriptor. */
static int share(const char *name, unsigned char *address, size_t size) {
    int fd = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0 || ftruncate(fd, (off_t)size) != 0 ||
        mmap(address, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) == MAP_FAILED) {
        fatal("cannot make the %s in shared memory: %s", name, strerror(errno));
    }
    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK); /* If a worker shrank it, our reads would crash. */
    return fd;
}

size_t arena_affordable(size_t wanted) {
    size_t most = smaller(limit_on(RLIMIT_AS) / 4, largest_piece() * MAX_HEAP_PIECES);
    return smaller(wanted, most / MIB * MIB);
}

Arena arena_create(size_t heap_capacity, size_t longest_trace) {
    /* Both are rounded up to a multiple of any page size. */
    Arena arena = {.longest_trace = longest_trace,
                   .heap_capacity = round_up(heap_capacity, MIB),
                   .channel_capacity = round_up(channel_size(longest_trace), 64 * KIB)};
    size_t piece = largest_piece();
    if (arena.heap_capacity > piece * MAX_HEAP_PIECES || arena.channel_capacity > piece) {
        fatal("the limit on the size of files is too low for a heap of %zu MiB. Raise ulimit -f, "
              "or lower heap_limit",
              arena.heap_capacity / MIB);
    }
    arena.heap = set_aside(arena.heap_capacity);
    for (size_t at = 0; at < arena.heap_capacity; at += piece) {
        arena.heap_fds[arena.heap_pieces++] =
            share("heap", arena.heap + at, smaller(piece, arena.heap_capacity - at));
    }
    arena.mailbox = (Mailbox *)set_aside(arena.channel_capacity);
    arena.channel_fd = share("channel", (unsigned char *)arena.mailbox, arena.channel_capacity);
    return arena;
}

void arena_destroy(Arena *arena) {
    munmap(arena->heap, arena->heap_capacity);
    munmap(arena->mailbox, arena->channel_capacity);
    for (size_t i = 0; i < arena->heap_pieces; i++) {
        close(arena->heap_fds[i]);
    }
    close(arena->channel_fd);
}

void arena_wipe_heap(Arena *arena, size_t size) {
    memset(arena->heap, arena->gives_zeros ? 0 : JUNK_BYTE, smaller(size, arena->heap_capacity));
}

void arena_release_heap(Arena *arena) {
    madvise(arena->heap, arena->heap_capacity, MADV_REMOVE);
}

void arena_wipe_channel(Arena *arena) {
    memset(arena->mailbox, 0, arena->channel_capacity);
}
