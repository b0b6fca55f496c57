/* Implements sandbox.h, and the judge's functions that a worker calls, which
 * worker/protocol/sandbox.h lists. Their arguments may be anything. */
#include "judge/run/sandbox.h"

#include <signal.h>

#include "common/host/engine.h"
#include "judge/run/run.h"

#define STEPS_BETWEEN_LOOKS 20000
#define BYTES_IN_A_STEP 16

/* Calls take no steps, but a stack that is full of them has taken this long. */
#define STEPS_OF_AN_OVERFLOW (20 * MILLISECOND / STEP_TIME)

#define STACK_BOTTOM (PROGRAM_ADDRESS - STACK_SIZE)
#define STACK_GROWTH (16 * KIB)

/* The sandbox that is running, and the worker that it belongs to. */
static Sandbox *box;
static Worker *box_owner;

/* The trap leaves all calls up to the latest engine_call. */
static _Noreturn void stop(WorkerState state, int code) {
    box_owner->state = state;
    box_owner->code = code;
    __builtin_trap();
}

static void note_bad_address(uint64_t address) {
    bool is_below_stack = STACK_BOTTOM - address < GIB;
    box->crash = (CrashInfo){.signal = SIGSEGV,
                             .has_address = true,
                             .address = address,
                             .stack_pointer = is_below_stack ? address : STACK_BOTTOM};
}

static inline bool holds(const Region *region, uint64_t address, uint64_t size) {
    uint64_t offset = address - region->start;
    return offset < region->size && size <= region->size - offset;
}

/* Few workers need much stack, so it is cleared only as far as they get. */
static void grow_stack_to(uint64_t address) {
    Region *stack = &box->stack;
    size_t more = round_up(stack->start - address, STACK_GROWTH);
    *stack = (Region){stack->start - more, stack->size + more, stack->bytes - more};
    memset(stack->bytes, 0, more);
}

static unsigned char *locate_anywhere(uint64_t address, uint64_t size) {
    if (address >= STACK_BOTTOM && address < box->stack.start) {
        grow_stack_to(address);
    }
    const Region *regions[] = {&box->heap, &box->stack, &box->program, &box->channel};
    uint64_t bad_address = address;
    for (size_t i = 0; i < COUNT_OF(regions); i++) {
        const Region *region = regions[i];
        if (holds(region, address, size)) {
            return region->bytes + (address - region->start);
        }
        if (holds(region, address, 1)) {
            bad_address = region->start + region->size;
        }
    }
    note_bad_address(bad_address);
    stop(WORKER_SIGNALLED, SIGSEGV);
}

/* This is where a worker spends its time, so the common cases are spelled out. */
static inline unsigned char *locate(uint64_t address, uint64_t size) {
    if (holds(&box->heap, address, size)) {
        size_t offset = address - box->heap.start;
        for (size_t piece = offset / HEAP_PIECE; piece * HEAP_PIECE < offset + size; piece++) {
            heap_piece_is_used[piece] = true;
        }
        return box->heap.bytes + offset;
    }
    if (holds(&box->stack, address, size)) {
        return box->stack.bytes + (address - box->stack.start);
    }
    if (holds(&box->program, address, size)) {
        return box->program.bytes + (address - box->program.start);
    }
    if (holds(&box->channel, address, size)) {
        return box->channel.bytes + (address - box->channel.start);
    }
    return locate_anywhere(address, size);
}

uint32_t sandbox_reach(uint64_t address, uint32_t size) {
    box->steps++;
    return (uint32_t)(uintptr_t)locate(address, size);
}

void sandbox_copy(uint64_t to, uint64_t from, uint64_t size) {
    if (size > 0) {
        const unsigned char *source = locate(from, size);
        memmove(locate(to, size), source, size);
        box->steps += (int64_t)(size / BYTES_IN_A_STEP);
    }
}

void sandbox_fill(uint64_t to, int byte, uint64_t size) {
    if (size > 0) {
        memset(locate(to, size), byte, size);
        box->steps += (int64_t)(size / BYTES_IN_A_STEP);
    }
}

int sandbox_compare(uint64_t one, uint64_t other, uint64_t size) {
    return size > 0 ? memcmp(locate(one, size), locate(other, size), size) : 0;
}

static void look(void) {
    Status status = worker_status(box_owner);
    /* Most steps of a traced build are the tracer's own. */
    int64_t step_time = box_owner->job.is_traced ? STEP_TIME : WAITING_STEP_TIME;
    int64_t waited = (box->steps - box->steps_at_progress) * step_time;
    if (status.done + status.open_size != box->progress) {
        box->progress = status.done + status.open_size;
        box->steps_at_progress = box->steps;
        if (waited > box_owner->watchdog.longest_wait) {
            box_owner->watchdog.longest_wait = waited;
        }
    } else if (waited > worker_patience(box_owner, box_owner->job.patience)) {
        box->crash = (CrashInfo){0};
        stop(WORKER_HUNG, 0);
    }
    int64_t spent = box->steps * STEP_TIME - box_owner->cpu_time_at_start;
    if (spent > box_owner->job.time_limit || is_past(box_owner->job.deadline)) {
        stop(WORKER_TOO_SLOW, 0);
    }
    box->next_look = box->steps + STEPS_BETWEEN_LOOKS;
}

void sandbox_tick(void) {
    if (++box->steps > box->next_look) {
        look();
    }
}

void sandbox_raise(int signal) {
    int known = signal == SIGFPE || signal == SIGABRT ? signal : SIGILL;
    box->crash = (CrashInfo){.signal = known};
    stop(WORKER_SIGNALLED, known);
}

void sandbox_exit(int status) {
    stop(WORKER_EXITED, (unsigned char)status);
}

void sandbox_forbid(uint32_t import) {
    Bytes name = box->module->functions[import].name;
    box->crash = (CrashInfo){.signal = SIGSYS, .call = -1};
    for (size_t i = 0; i < COUNT_OF(forbidden_calls) && box->crash.call < 0; i++) {
        const char *known = forbidden_calls[i].name;
        if (memmem(name.at, bytes_left(name), known, strlen(known)) != NULL) {
            box->crash.call = (int)i;
        }
    }
    stop(WORKER_SIGNALLED, SIGSYS);
}

void sandbox_open_heap(uint64_t size) {
    box->heap.size = smaller(size, box_owner->arena->heap_capacity);
}

uint64_t sandbox_longest_trace(void) {
    return box_owner->arena->longest_trace;
}

static bool call_export(const char *function) {
    EngineResult result = engine_call(box->instance, function);
    if (result == ENGINE_BROKE) {
        fatal("the engine could not go on running the allocator. It may be short of memory");
    }
    if (result == ENGINE_SUCCEEDED || box_owner->state != WORKER_READY) {
        return result == ENGINE_SUCCEEDED;
    }
    /* The engine stopped it, not we. Another trap is a call through a bad pointer. */
    box->crash = (CrashInfo){.signal = SIGSEGV};
    if (result == ENGINE_OUT_OF_STACK) {
        note_bad_address(STACK_BOTTOM - 1);
        box->steps += STEPS_OF_AN_OVERFLOW;
        box->steps_at_progress = box->steps;
    }
    box_owner->state = WORKER_SIGNALLED;
    box_owner->code = SIGSEGV;
    return false;
}

bool sandbox_attempt(void) {
    if (call_export(WORKER_ATTEMPT)) {
        return true;
    }
    bool is_a_crash = box_owner->state == WORKER_SIGNALLED && box_owner->code != SIGSYS;
    if (!is_a_crash) {
        stop(box_owner->state, box_owner->code);
    }
    box_owner->state = WORKER_READY;
    return false;
}

bool sandbox_run(Sandbox *sandbox, Worker *worker, const char *function) {
    box = sandbox;
    box_owner = worker;
    box->steps_at_progress = box->steps;
    bool has_returned = call_export(function);
    /* no_libc.c has filled it in before it exits. */
    if (!has_returned && worker->state != WORKER_EXITED) {
        worker->arena->mailbox->crash_info = box->crash;
    }
    return has_returned;
}
