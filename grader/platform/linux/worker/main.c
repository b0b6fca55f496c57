/* mmworker: the process in which an allocator runs. Only mdriver starts it, in one of three ways:
 *
 *     mmworker LIBRARY
 *     mmworker VALGRIND FOLDER LIBRARY     the same, with its instructions counted
 *     mmworker --alone                     under gdb
 */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "worker/alone.h"
#include "worker/calls.h"
#include "worker/confine.h"
#include "worker/crash_info.h"
#include "worker/heap_map.h"
#include "worker/protocol/init.h"
#include "worker/require.h"
#include "worker/statics.h"

static Mailbox *map_channel(int sharing, size_t *size) {
    struct stat channel;
    if (fstat(CHANNEL_FD, &channel) != 0) {
        fatal("mmworker is started by mdriver, not by hand");
    }
    *size = (size_t)channel.st_size;
    void *memory = mmap(NULL, *size, PROT_READ | PROT_WRITE, sharing, CHANNEL_FD, 0);
    require(memory != MAP_FAILED, "map the channel");
    return memory;
}

static ssize_t add_to_ring(void *shared, const char *bytes, size_t length) {
    printed_add(shared, bytes, length);
    return (ssize_t)length;
}

/* Sends stdout and stderr straight into the mailbox. So a crash or a hang loses no output,
 * and printing makes no system call. */
static void capture_output(Printed *shared) {
    FILE *stream = fopencookie(shared, "w", (cookie_io_functions_t){.write = add_to_ring});
    require(stream != NULL && setvbuf(stream, NULL, _IONBF, 0) == 0,
            "capture the allocator's output");
    stdout = stderr = stream;
}

static Allocator load_allocator(const char *path, HeapState *heap) {
    void *library = confine_load(path);
    HeapState **state = dlsym(library, "mem_state");
    *state = heap;
    statics_save(state);
    confine_further();
    return (Allocator){
        .init = dlsym(library, "mm_init"),
        .init_returns_bool = dlsym(library, BOOL_INIT_MARK) != NULL,
        .malloc = dlsym(library, "mm_malloc"),
        .free = dlsym(library, "mm_free"),
        .realloc = dlsym(library, "mm_realloc"),
        .check = dlsym(library, "mm_check"),
        .calloc = dlsym(library, "mm_calloc"),
    };
}

static bool wait_for_next_turn(void) {
    char ring = 0;
    return write(JUDGES_BELL_FD, &ring, 1) == 1 && read(WORKERS_BELL_FD, &ring, 1) == 1;
}

int main(int argc, char **argv) {
    bool alone = strcmp(argv[argc - 1], "--alone") == 0;
    const char *library = alone ? ALONE_LIBRARY : argv[argc - 1];
    if (alone) {
        alone_prepare();
    }
    size_t channel_bytes = 0;
    Mailbox *mailbox = map_channel(alone ? MAP_PRIVATE : MAP_SHARED, &channel_bytes);
    if (argc == 4) {
        confine_and_count(mailbox, argv[1], argv[2], library);
    }
    close(CHANNEL_FD);
    setvbuf(stdout, NULL, _IONBF, 0);
    if (!alone) {
        capture_output(&mailbox->printed);
    }
    crash_info_install_handlers(&mailbox->crash_info);
    heap_map(mailbox);
    calls_prepare(mailbox, channel_bytes / sizeof(Request));
    confine(mailbox, library);

    /* Whatever goes wrong after this first turn is blamed on the allocator. */
    if (!alone && !wait_for_next_turn()) {
        return 0;
    }
    calls_begin(load_allocator(library, &mailbox->heap));
    if (alone) {
        alone_run(mailbox);
        return 0;
    }
    while (wait_for_next_turn()) {
        calls_run_order();
    }
    return 0;
}
