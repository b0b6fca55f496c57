/* Preloaded by mmtrace record: passes each call on to the real allocator, and logs it. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "programs/preload/log.h"

static struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void *(*memalign)(size_t, size_t);
    void (*free)(void *);
} real;

/* Held during the real call too. Otherwise another thread could reuse an address, and log that,
 * before the free of the address is logged. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local bool inside __attribute__((tls_model("initial-exec")));

static char folder[PATH_MAX];
static Log *own_log;
static bool tried_to_open;

static Log *open_log(void) {
    if (folder[0] == '\0') {
        return NULL;
    }
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/%020lld-%d" LOG_SUFFIX, folder, (long long)clock_now(),
             getpid());
    int fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0) {
        return NULL;
    }
    Log *log = MAP_FAILED;
    if (ftruncate(fd, sizeof(Log)) == 0) {
        log = mmap(NULL, sizeof(Log), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    }
    close(fd);
    if (log == MAP_FAILED) {
        return NULL;
    }
    snprintf(log->program, sizeof log->program, "%s", program_invocation_short_name);
    return log;
}

static void take_lock(void) {
    pthread_mutex_lock(&lock);
}

static void drop_lock(void) {
    pthread_mutex_unlock(&lock);
}

static void start_child(void) {
    if (own_log != NULL) {
        munmap(own_log, sizeof(Log));
    }
    own_log = NULL;
    tried_to_open = false;
    drop_lock();
}

static void start(void) {
    real.malloc = dlsym(RTLD_NEXT, "malloc");
    real.calloc = dlsym(RTLD_NEXT, "calloc");
    real.realloc = dlsym(RTLD_NEXT, "realloc");
    real.memalign = dlsym(RTLD_NEXT, "memalign");
    real.free = dlsym(RTLD_NEXT, "free");
    const char *into = getenv(LOG_FOLDER_VARIABLE);
    snprintf(folder, sizeof folder, "%s", into != NULL ? into : "");
    if (pthread_atfork(take_lock, drop_lock, start_child) != 0) {
        /* Without the handlers, a child would write into its parent's log. */
        fputs("warning: mmtrace cannot follow fork, so this process is not recorded\n", stderr);
        folder[0] = '\0';
    }
}

/* Returns false for a call from within start(), which still works if that allocation fails. */
static bool enter(void) {
    if (inside) {
        return false;
    }
    inside = true;
    take_lock();
    if (real.free == NULL) {
        start();
    }
    return true;
}

static void log_event(Event event) {
    if (!tried_to_open) {
        int saved = errno;
        own_log = open_log();
        tried_to_open = true;
        errno = saved;
    }
    if (own_log != NULL) {
        if (own_log->count < MAX_REQUESTS) {
            own_log->events[own_log->count] = event;
        }
        own_log->count++;
    }
}

/* A call that failed changed nothing, and is left out. */
static void *leave(uintptr_t before, void *after, size_t size) {
    if (after != NULL || (before != 0 && size == 0)) {
        log_event((Event){before, (uintptr_t)after, size});
    }
    drop_lock();
    inside = false;
    return after;
}

/* Runs start() before main, as a program may clear its environment before it first allocates. */
__attribute__((constructor)) static void start_early(void) {
    if (enter()) {
        leave(0, NULL, 0);
    }
}

void *malloc(size_t size) {
    return enter() ? leave(0, real.malloc(size), size) : NULL;
}

void *calloc(size_t nmemb, size_t size) {
    return enter() ? leave(0, real.calloc(nmemb, size), nmemb * size) : NULL;
}

void *memalign(size_t alignment, size_t size) {
    return enter() ? leave(0, real.memalign(alignment, size), size) : NULL;
}

void *realloc(void *ptr, size_t size) {
    return enter() ? leave((uintptr_t)ptr, real.realloc(ptr, size), size) : NULL;
}

void free(void *ptr) {
    if (ptr != NULL && enter()) {
        real.free(ptr);
        leave((uintptr_t)ptr, NULL, 0);
    }
}
