/* mmworker: the process in which an allocator runs. Only mdriver starts it. */
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "worker/alone.h"
#include "worker/calls.h"
#include "worker/heap_map.h"
#include "worker/last_words.h"
#include "worker/statics.h"

static Mailbox *map_channel(int sharing, size_t *size) {
    struct stat channel;
    if (fstat(CHANNEL_FD, &channel) != 0) {
        fatal("mmworker is started by mdriver, not by hand");
    }
    *size = (size_t)channel.st_size;
    void *memory = mmap(NULL, *size, PROT_READ | PROT_WRITE, sharing, CHANNEL_FD, 0);
    if (memory == MAP_FAILED) {
        fatal("cannot map the channel: %s", strerror(errno));
    }
    close(CHANNEL_FD);
    return memory;
}

static Allocator load_allocator(const char *path, HeapState *heap) {
    void *library = dlopen(path, RTLD_NOW);
    if (library == NULL) {
        fatal("cannot load the allocator: %s", dlerror());
    }
    HeapState **state = dlsym(library, "mem_state");
    *state = heap;
    statics_save(state);
    return (Allocator){
        .init = dlsym(library, "mm_init"),
        .malloc = dlsym(library, "mm_malloc"),
        .free = dlsym(library, "mm_free"),
        .realloc = dlsym(library, "mm_realloc"),
        .check = dlsym(library, "mm_check"),
    };
}

static void lower_limit(int resource, rlim_t most) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur > most) {
        setrlimit(resource, &(struct rlimit){most, most});
    }
}

int main(int argc, char **argv) {
    bool alone = strcmp(argv[argc - 1], "--alone") == 0;
    if (alone) {
        alone_prepare();
    }
    size_t channel_bytes = 0;
    Mailbox *mailbox = map_channel(alone ? MAP_PRIVATE : MAP_SHARED, &channel_bytes);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_STACK, 8 * MIB);
    setvbuf(stdout, NULL, _IONBF, 0); /* A crash must not swallow the last printf. */
    last_words_listen(&mailbox->last_words);
    heap_map(mailbox);
    Allocator allocator = load_allocator(alone ? ALONE_LIBRARY : argv[argc - 1], &mailbox->heap);
    calls_prepare(mailbox, channel_bytes / sizeof(Request), &allocator);

    if (alone) {
        alone_run(mailbox);
        return 0;
    }
    char ring = 0;
    while (write(DOORBELL_FD, &ring, 1) == 1 && read(DOORBELL_FD, &ring, 1) == 1) {
        calls_obey();
    }
    return 0;
}
