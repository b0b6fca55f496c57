/* Replays traces on several allocators in turn, in one process, and prints the best time of each.
 *
 *     race SEED TRACES NAME=LIBRARY:PREFIX...
 *
 * An allocator is PREFIXmalloc, PREFIXfree and PREFIXrealloc in that library. One with the prefix
 * mm_ starts every replay on an empty heap; the others keep their memory, and so start warm.
 * Each line of output is: trace, name, nanoseconds for a request, utilization or 0. */
#include <dlfcn.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/clock.h"
#include "common/base/memory.h"
#include "common/input/suite.h"
#include "worker/protocol/protocol.h"

#define ROUNDS 25
#define HEAP_LIMIT GIB

typedef struct {
    const char *name;
    void *(*malloc)(size_t);
    void (*free)(void *);
    void *(*realloc)(void *, size_t);
    int (*init)(void);
    HeapState heap;
    int64_t *best; /* by trace */
    size_t *heap_sizes;
} Runner;

static void *find(void *library, const char *prefix, const char *name) {
    const char *whole = format("%s%s", prefix, name);
    void *symbol = dlsym(library, whole);
    if (symbol == NULL) {
        fatal("%s", dlerror());
    }
    return symbol;
}

/* Returns false if the library is not there. */
static bool load(Runner *runner, char *argument, size_t trace_count) {
    const char *name = strsep(&argument, "=");
    char *colon = argument != NULL ? strrchr(argument, ':') : NULL;
    if (colon == NULL) {
        fatal("%s is not NAME=LIBRARY:PREFIX", name);
    }
    *colon = '\0';
    const char *prefix = colon + 1;
    void *library = dlopen(argument, RTLD_NOW);
    if (library == NULL) {
        fprintf(stderr, "%s is skipped: %s\n", name, dlerror());
        return false;
    }
    *runner = (Runner){name,
                       find(library, prefix, "malloc"),
                       find(library, prefix, "free"),
                       find(library, prefix, "realloc"),
                       .best = allocate(trace_count, sizeof(int64_t)),
                       .heap_sizes = allocate(trace_count, sizeof(size_t))};
    if (strcmp(prefix, "mm_") == 0) {
        runner->init = find(library, prefix, "init");
        runner->heap = (HeapState){
            .base = (uintptr_t)valloc(HEAP_LIMIT), .limit = HEAP_LIMIT, .open_size = HEAP_LIMIT};
        *(HeapState **)find(library, "", "mem_state") = &runner->heap;
    }
    return true;
}

static int64_t replay(Runner *runner, const Trace *trace, void **pointers) {
    const Runner calls = *runner;
    const Request *end = trace->requests + trace->length;
    runner->heap.size = 0;
    memset(pointers, 0, trace->slot_count * sizeof *pointers);
    int64_t start = clock_now();
    if (calls.init != NULL) {
        calls.init();
    }
    for (const Request *request = trace->requests + 1; request < end; request++) {
        void **pointer = &pointers[request->slot];
        if (request->kind == REQUEST_MALLOC) {
            *pointer = calls.malloc(request->size);
        } else if (request->kind == REQUEST_FREE) {
            calls.free(*pointer);
            *pointer = NULL;
        } else {
            *pointer = calls.realloc(*pointer, request->size);
        }
    }
    int64_t spent = clock_now() - start;
    for (size_t slot = 0; calls.init == NULL && slot < trace->slot_count; slot++) {
        calls.free(pointers[slot]);
    }
    if (runner->heap.refused) {
        fatal("%s ran out of memory", runner->name);
    }
    return spent;
}

/* Each allocator runs through all the traces in its turn, so that the CPU cannot learn one by
 * heart, and none finds a trace in the cache that another has put there. */
static void run_round(Runner *runner, const TraceSuite *suite, void **pointers) {
    for (size_t i = 0; i < suite->count; i++) {
        int64_t spent = replay(runner, &suite->entries[i].trace, pointers);
        runner->best[i] = runner->best[i] == 0 || spent < runner->best[i] ? spent : runner->best[i];
        runner->heap_sizes[i] = runner->heap.size;
    }
}

static void print_results(const Runner *runner, const TraceSuite *suite) {
    for (size_t i = 0; i < suite->count; i++) {
        const Trace *trace = &suite->entries[i].trace;
        size_t peak = trace_peak(trace, HEAP_LIMIT, &(size_t){0});
        printf("%s\t%s\t%.3f\t%.4f\n", suite->entries[i].name, runner->name,
               (double)runner->best[i] / (double)(trace->length - 1),
               runner->heap_sizes[i] > 0 ? (double)peak / (double)runner->heap_sizes[i] : 0);
    }
}

int main(int argc, char **argv) {
    static TraceSuite suite;
    static Runner runners[16];
    if (argc < 4 || argc - 3 > (int)COUNT_OF(runners)) {
        fatal("usage: race SEED TRACES NAME=LIBRARY:PREFIX...");
    }
    Config config = {.realloc = SWITCH_ON, .pointer_size = 8, .heap_limit = HEAP_LIMIT};
    Error error;
    if (!suite_add_path(&suite, argv[2], &error) || !suite_load(&suite, &config, argv[1], &error)) {
        fatal("%s", error.text);
    }
    size_t count = 0;
    for (int i = 3; i < argc; i++) {
        count += load(&runners[count], argv[i], suite.count);
    }
    void **pointers = allocate(MAX_REQUESTS + 1, sizeof *pointers);

    /* Or glibc would be charged for handing memory back, and then for the page faults. */
    mallopt(M_TRIM_THRESHOLD, (int)GIB);
    mallopt(M_MMAP_MAX, 0);
    for (size_t turn = 0; turn < ROUNDS * count; turn++) {
        run_round(&runners[turn % count], &suite, pointers);
    }
    for (size_t i = 0; i < count; i++) {
        print_results(&runners[i], &suite);
    }
    free(pointers);
    return 0;
}
