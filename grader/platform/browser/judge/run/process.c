/* Implements process.h in a browser. Here a worker is no process, but an instance of a rewritten
 * module. Its `pid` is the number of its sandbox. */
#include "judge/run/process.h"

#include <stdlib.h>

#include "common/base/files.h"
#include "common/host/engine.h"
#include "judge/run/rewrite.h"
#include "judge/run/sandbox.h"

#define MOST_LIBRARIES 8
#define MOST_SANDBOXES 4
#define LARGEST_PROGRAM (256 * MIB)

typedef struct {
    char *path;
    WasmModule module;
    int compiled;
} Library;

static Sandbox sandboxes[MOST_SANDBOXES];

static void load(Library *library, const char *path) {
    library->path = copy_string(path);
    Text file = file_read_or_die(path, LARGEST_PROGRAM); /* The module points into it. */
    bool is_readable = wasm_open(&library->module, &file);
    if (!is_readable || library->module.memory_size - PROGRAM_ADDRESS > LARGEST_PROGRAM) {
        fatal("the compiled file is too large for a browser, or damaged. Check it on Linux");
    }
    Text safe = rewrite_module(&library->module);
    library->compiled = engine_compile(safe.bytes, safe.length);
    text_free(&safe);
    if (library->compiled < 0) {
        fatal("this engine cannot load the compiled file. Try a newer browser");
    }
}

/* Each build is rewritten only once. */
static const Library *library_at(const char *path) {
    static Library libraries[MOST_LIBRARIES];
    Library *library = libraries;
    while (library->path != NULL && strcmp(library->path, path) != 0) {
        library++;
        assert(library < libraries + MOST_LIBRARIES);
    }
    if (library->path == NULL) {
        load(library, path);
    }
    return library;
}

/* Its variables, room for two copies of them, and room for the trace's pointers. */
static Region make_program(const WasmModule *module, size_t longest_trace) {
    size_t variables = module->memory_size - PROGRAM_ADDRESS;
    size_t size = 3 * variables + (longest_trace + 1) * SPARE_PER_REQUEST;
    Region program = {PROGRAM_ADDRESS, size, allocate(size, 1)};
    for (size_t i = 0; i < module->segment_count; i++) {
        WasmSegment segment = module->segments[i];
        size_t offset = segment.address - PROGRAM_ADDRESS;
        if (offset > variables || bytes_left(segment.bytes) > variables - offset) {
            fatal("the compiled file has data outside its own memory");
        }
        memcpy(program.bytes + offset, segment.bytes.at, bytes_left(segment.bytes));
    }
    return program;
}

void process_start(Worker *worker) {
    static unsigned char *stacks[MOST_SANDBOXES];
    const Library *library = library_at(worker->job.library);
    const Arena *arena = worker->arena;
    while (sandboxes[worker->pid].module != NULL) {
        worker->pid++;
        assert(worker->pid < MOST_SANDBOXES);
    }
    if (stacks[worker->pid] == NULL) {
        stacks[worker->pid] = untouched_memory(STACK_SIZE);
    }
    worker->heap_base = worker->job.low_heap ? LOW_HEAP_ADDRESS : HEAP_ADDRESS;
    Sandbox *sandbox = &sandboxes[worker->pid];
    *sandbox = (Sandbox){
        .module = &library->module,
        .instance = engine_instantiate(library->compiled),
        .heap = {worker->heap_base, 0, arena->heap},
        .stack = {PROGRAM_ADDRESS, 0, stacks[worker->pid] + STACK_SIZE},
        .program = make_program(&library->module, arena->longest_trace),
        .channel = {CHANNEL_ADDRESS, arena->channel_capacity, (unsigned char *)arena->mailbox}};

    int64_t deadline = worker->job.deadline;
    worker->job.deadline = 0; /* Starting is our work, not the allocator's. */
    if (sandbox->instance < 0 || !sandbox_run(sandbox, worker, WORKER_START)) {
        fatal("a worker did not start. The engine may be short of memory");
    }
    worker->job.deadline = deadline;
}

void process_resume(Worker *worker) {
    (void)worker;
}

bool process_take_turn(Worker *worker, Order order) {
    (void)order;
    return sandbox_run(&sandboxes[worker->pid], worker, WORKER_TURN);
}

/* All of it goes through the mailbox. */
void process_collect_output(Worker *worker) {
    (void)worker;
}

void process_stop(Worker *worker) {
    Sandbox *sandbox = &sandboxes[worker->pid];
    engine_drop(sandbox->instance);
    free(sandbox->program.bytes);
    sandbox->module = NULL;
    if (worker->state == WORKER_READY) {
        worker->state = WORKER_EXITED;
    }
}

int64_t worker_cpu_time(const Worker *worker) {
    return sandboxes[worker->pid].steps * STEP_TIME;
}

/* A worker cannot sleep. */
int64_t time_worked(void) {
    return clock_now();
}
