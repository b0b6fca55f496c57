/* Turns an exit, a hang or a signal into a failure. */
#include "judge/check/check.h"

#include <signal.h>
#include <string.h>

#include "common/base/memory.h"
#include "judge/check/forbidden.h"

/* How far a field or a block's size can carry an address from the pointer that it came from. */
#define REACH (16 * MIB)

static bool is_close(uintptr_t address, uintptr_t to, size_t reach) {
    return is_within(address, to - reach, 2 * reach);
}

bool fail_access(const Heap *heap, const char *function, const char *verb, uintptr_t address,
                 Failure *failure) {
    size_t offset = address - heap->base;
    if (heap_is_near(heap, address) && address < heap->base) {
        fail(failure, FAULT_BEFORE_HEAP, "%s %s %s, %zu bytes before the start of the heap.",
             function, verb, heap_name(heap, address), -offset);
        return failure_at(failure, 0);
    }
    if (heap_is_near(heap, address) && offset >= heap->size) {
        size_t past = offset - heap->size;
        const char *distance = past > 0 ? format("%zu byte%s", past, plural(past)) : "just";
        fail(failure, FAULT_PAST_BREAK,
             "%s %s heap+0x%zx, %s past the break. The heap ends at heap+0x%zx.", function, verb,
             offset, distance, heap->size);
        return failure_at(failure, heap->size);
    }
    if (is_close(address, 0, 64 * KIB)) {
        bool below = (intptr_t)address < 0;
        return fail(failure, FAULT_NULL_POINTER,
                    "%s used a NULL pointer, and crashed when it %s NULL %s %zu.", function, verb,
                    below ? "minus" : "plus", below ? -address : address);
    }
    bool junk_as_pointer =
        is_close(address, JUNK_WORD, REACH) || is_close(address, (uint32_t)JUNK_WORD, REACH);
    bool junk_as_size =
        heap_is_near(heap, address - JUNK_WORD) || heap_is_near(heap, address + JUNK_WORD);
    bool junk = junk_as_pointer || junk_as_size;
    return fail(failure, FAULT_WILD_POINTER, "%s crashed when it %s 0x%zx, %s.", function, verb,
                address,
                junk ? "an address made from the junk of fresh memory" : "nowhere near the heap");
}

static bool fail_signal(const Worker *worker, const Heap *heap, const char *function,
                        Failure *failure) {
    CrashInfo last = worker_crash_info(worker);
    bool was_handled = worker->code == SIGKILL && last.signal != 0;
    int signal = was_handled ? last.signal : worker->code;
    if (signal == SIGSYS && last.signal == SIGSYS && last.call >= 0) {
        return fail_forbidden_call(function, last.call, failure);
    }
    if (signal == SIGSYS) {
        return fail(failure, FAULT_FORBIDDEN_CALL,
                    "%s tried a system call that is not allowed, and was stopped.", function);
    }
    bool is_from_outside = signal == SIGKILL || signal == SIGTERM || signal == SIGXCPU;
    if (is_from_outside && !was_handled) {
        fatal("the allocator's process was ended from outside (%s). The machine may be short of "
              "memory, or have a low ulimit -t",
              strsignal(signal));
    }
    if (signal == SIGABRT) {
        return fail(failure, FAULT_ABORT, "%s aborted, as a failed assert does.", function);
    }
    bool is_bad_access = signal == SIGSEGV || signal == SIGBUS;
    if (!is_bad_access || last.signal != signal) {
        return fail(failure, FAULT_SIGNAL, "%s was killed by signal %d (%s).", function, signal,
                    signal == SIGFPE ? "a division by zero" : strsignal(signal));
    }
    if (!last.has_address) {
        return fail(failure, FAULT_WILD_POINTER,
                    "%s crashed by following a pointer that is no valid address.", function);
    }
    if (is_close(last.address, last.stack_pointer, MIB)) {
        return fail(failure, FAULT_STACK_OVERFLOW, "%s crashed by running out of stack.", function);
    }
    return fail_access(heap, function, "touched", last.address, failure);
}

bool fail_death(const Worker *worker, const Heap *heap, const char *function, Failure *failure) {
    LibcCall libc_call = worker_crash_info(worker).libc_call;
    switch (worker->state) {
    case WORKER_EXITED:
        if (libc_call != LIBC_NONE) {
            return fail(failure, FAULT_OUTSIDE_MEMORY,
                        "%s called libc's %s, which knows nothing of this heap.", function,
                        libc_call_name(libc_call));
        }
        return fail(failure, FAULT_EXITED, "%s ended the whole program by calling exit(%d).",
                    function, worker->code);
    case WORKER_HUNG:
        return fail(failure, FAULT_HANG, "%s did not return.", function);
    case WORKER_TOO_SLOW:
        if (is_past(worker->job.deadline)) {
            return fail(failure, FAULT_TOO_SLOW,
                        "The traces so far have used up all the time that there is for checking.");
        }
        return fail(failure, FAULT_TOO_SLOW,
                    "Requests were still being served, but the trace had used up its %g seconds.",
                    (double)worker->job.time_limit / SECOND);
    default:
        return fail_signal(worker, heap, function, failure);
    }
}
