/* C's malloc on top of an mm.c, for make run. It adds what the lab leaves out.
 *
 *     | from mm_malloc: padding | Prefix | what the program gets ... |
 */
#include "programs/preload/shim.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/base/memory.h"
#include "common/input/config.h"
#include "mm.h"
#include "worker/protocol/init.h"
#include "worker/protocol/protocol.h"

/* Weak, because an mm.c may lack mm_realloc. In a course without realloc, mm.h lacks it too. */
extern void *optional_realloc(void *ptr, size_t size) __asm__("mm_realloc") __attribute__((weak));
extern const char bool_init_mark __asm__(BOOL_INIT_MARK) __attribute__((weak));

#define LARGEST_HEAP (64 * GIB)
#define LAB_ALIGNMENT 8
#define C_ALIGNMENT 16

typedef struct {
    char *start; /* as mm_malloc returned it */
    size_t size;
} Prefix;

extern HeapState *mem_state;
static HeapState heap;
static Tally unshared_tally;
static Tally *tally = &unshared_tally;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* How deeply this thread's calls are nested. Above 1, mm.c has called something that allocates,
 * such as printf. Such a request is served from `spare`, and not by mm.c. */
static _Thread_local unsigned depth __attribute__((tls_model("initial-exec")));
static _Alignas(C_ALIGNMENT) char spare[256 * KIB];
static size_t spare_used;

static _Noreturn void abort_with(const char *cause) {
    dprintf(STDERR_FILENO, "make run, in %s: %s\n", program_invocation_short_name, cause);
    abort();
}

static void take_lock(void) {
    if (depth++ == 0) {
        pthread_mutex_lock(&lock);
    }
}

static void drop_lock(void) {
    if (--depth == 0) {
        pthread_mutex_unlock(&lock);
    }
}

/* If the shared tally cannot be opened or mapped, the program still runs, but is not counted. */
static void share_tally(void) {
    const char *path = getenv(TALLY_VARIABLE);
    int fd = path != NULL ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (fd >= 0) {
        Tally *shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        if (shared != MAP_FAILED) {
            tally = shared;
        }
        close(fd);
    }
}

static void start(void) {
    int saved = errno;
    share_tally();
    heap.limit = tally->low_heap ? LOW_HEAP_LIMIT : LARGEST_HEAP;
    void *base = NULL;
    while ((base = mmap(tally->low_heap ? (void *)LOW_HEAP_ADDRESS : NULL, heap.limit,
                        PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
                        0)) == MAP_FAILED) {
        heap.limit /= 2;
        if (heap.limit < MIB) {
            abort_with("there is no room for a heap");
        }
    }
    heap.base = (uintptr_t)base;
    if (tally->low_heap && heap.base != LOW_HEAP_ADDRESS) {
        abort_with("this program leaves no room for a heap below 4 GiB");
    }
    heap.open_size = heap.limit;
    mem_state = &heap;
    if (pthread_atfork(take_lock, drop_lock, drop_lock) != 0) {
        abort_with("cannot register the handlers for fork");
    }
    if (call_init(mm_init, &bool_init_mark != NULL) < 0) {
        abort_with("mm_init failed");
    }
    errno = saved;
}

static void enter(void) {
    take_lock();
    if (mem_state == NULL) {
        start();
    }
    heap.refused = false;
}

static void leave(void) {
    tally->requests++;
    size_t seen = tally->largest_heap;
    while (heap.size > seen &&
           !atomic_compare_exchange_weak(&tally->largest_heap, &seen, heap.size)) {
    }
    drop_lock();
}

static bool is_in_heap(const void *address) {
    return (uintptr_t)address - heap.base < heap.size;
}

static Prefix *prefix_of(void *payload) {
    return (Prefix *)payload - 1;
}

/* The size to ask mm.c for, with the prefix and padding. SIZE_MAX if no heap could hold it. */
static size_t padded(size_t size, size_t alignment) {
    return size < heap.limit && alignment < heap.limit
               ? size + sizeof(Prefix) + alignment - LAB_ALIGNMENT
               : SIZE_MAX;
}

static char *check_result(char *start, size_t size) {
    if (start == NULL) {
        if (!heap.refused && size < GIB) {
            tally->wrong_nulls++;
        }
    } else if ((uintptr_t)start % LAB_ALIGNMENT != 0 || !is_in_heap(start) ||
               !is_in_heap(start + size - 1)) {
        abort_with("mm.c returned a payload that is misaligned, or is not inside the heap");
    }
    return start;
}

static char *payload_in(const char *start, size_t alignment) {
    return (char *)round_up((uintptr_t)start + sizeof(Prefix), alignment);
}

static void *hand_out(char *start, size_t size, size_t alignment) {
    if (start == NULL) {
        errno = ENOMEM;
        return NULL;
    }
    char *payload = payload_in(start, alignment);
    *prefix_of(payload) = (Prefix){start, size};
    return payload;
}

static void *serve(size_t size, size_t alignment) {
    enter();
    size_t whole = padded(size, alignment);
    char *start = NULL;
    if (depth == 1 && whole != SIZE_MAX) {
        start = check_result(mm_malloc(whole), whole);
    } else if (whole <= sizeof spare - spare_used) {
        start = spare + spare_used;
        spare_used += round_up(whole, LAB_ALIGNMENT);
    }
    void *payload = hand_out(start, size, alignment);
    leave();
    return payload;
}

void *malloc(size_t size) {
    return serve(size, C_ALIGNMENT);
}

void *memalign(size_t alignment, size_t size) {
    size_t power = C_ALIGNMENT;
    while (power < alignment && power < LARGEST_HEAP) {
        power *= 2;
    }
    return serve(size, power);
}

void *calloc(size_t nmemb, size_t size) {
    size_t total = size == 0 || nmemb <= SIZE_MAX / size ? nmemb * size : SIZE_MAX;
    void *payload = serve(total, C_ALIGNMENT);
    return payload != NULL ? memset(payload, 0, total) : NULL;
}

static void release(void *payload) {
    if (payload != NULL) {
        int saved = errno;
        enter();
        if (depth == 1 && is_in_heap(payload)) {
            mm_free(prefix_of(payload)->start);
        }
        leave();
        errno = saved;
    }
}

void free(void *ptr) {
    release(ptr);
}

size_t malloc_usable_size(void *ptr) {
    return ptr != NULL ? prefix_of(ptr)->size : 0;
}

/* The new block may need other padding than the old, and then the contents have to shift. */
static void *resize(char *payload, size_t size) {
    enter();
    Prefix old = *prefix_of(payload);
    size_t whole = padded(size, C_ALIGNMENT);
    char *start = check_result(optional_realloc(old.start, whole), whole);
    if (start != NULL && payload_in(start, C_ALIGNMENT) - start != payload - old.start) {
        memmove(payload_in(start, C_ALIGNMENT), start + (payload - old.start),
                smaller(old.size, size));
    }
    void *resized = hand_out(start, size, C_ALIGNMENT);
    leave();
    return resized;
}

/* A payload that was given a larger alignment could lose it. */
static bool can_use_mm_realloc(void *ptr, size_t size) {
    if (optional_realloc == NULL || depth != 0) {
        return false;
    }
    if (!is_in_heap(ptr) || size >= heap.limit) {
        return false;
    }
    return ptr == payload_in(prefix_of(ptr)->start, C_ALIGNMENT);
}

void *realloc(void *ptr, size_t size) {
    if (ptr != NULL && size == 0) {
        release(ptr);
        return NULL;
    }
    if (ptr != NULL && can_use_mm_realloc(ptr, size)) {
        return resize(ptr, size);
    }
    void *fresh = serve(size, C_ALIGNMENT);
    if (fresh != NULL && ptr != NULL) {
        memcpy(fresh, ptr, smaller(prefix_of(ptr)->size, size));
        release(ptr);
    }
    return fresh;
}
