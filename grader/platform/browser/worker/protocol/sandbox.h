/* What the judge and a worker agree on in WebAssembly.
 *
 * Both are in one memory. But a worker's addresses are not that memory's: it is rewritten to ask
 * the judge where each one lies. These are all the addresses that it has. Any other is a crash.
 *
 *     the stack, below PROGRAM_ADDRESS     its variables, from there on
 *     the channel, at CHANNEL_ADDRESS      the open part of the heap, at its usual address
 */
#pragma once

#include "worker/protocol/protocol.h"

/* Above 4 GiB as on Linux, so that a pointer which is cut to 32 bits is no address, nor
 * near NULL. */
#define PROGRAM_ADDRESS ((uintptr_t)0x355550000)
#define STACK_SIZE (8 * MIB)
#define CHANNEL_ADDRESS ((uintptr_t)0x7f0000000000)

/* After a worker's variables, it has this much for each request of the longest trace. */
#define SPARE_PER_REQUEST 32

/* The names of what a worker exports. */
#define WORKER_START "__mm_start"
#define WORKER_TURN "__mm_turn"
#define WORKER_ATTEMPT "__mm_attempt"

#define EXPORTED_AS(name) __attribute__((export_name(name)))

/* The judge's functions that a worker can call. */
#ifdef IS_WORKER
#define SANDBOX_CALL(name) __attribute__((import_module("sandbox"), import_name(name)))
#else
#define SANDBOX_CALL(name) EXPORTED_AS("sandbox_" name)
#endif

/* The rewriter puts in the calls of these five. The first returns where the bytes really are. */
SANDBOX_CALL("reach") uint32_t sandbox_reach(uint64_t address, uint32_t size);
SANDBOX_CALL("copy") void sandbox_copy(uint64_t to, uint64_t from, uint64_t size);
SANDBOX_CALL("fill") void sandbox_fill(uint64_t to, int byte, uint64_t size);
SANDBOX_CALL("tick") void sandbox_tick(void);
SANDBOX_CALL("raise") _Noreturn void sandbox_raise(int signal);

SANDBOX_CALL("compare") int sandbox_compare(uint64_t one, uint64_t other, uint64_t size);
SANDBOX_CALL("exit") _Noreturn void sandbox_exit(int status);

/* Makes the heap's first `size` bytes accessible, and no others. */
SANDBOX_CALL("open_heap") void sandbox_open_heap(uint64_t size);

/* Calls WORKER_ATTEMPT. Returns false if that crashed. */
SANDBOX_CALL("attempt") bool sandbox_attempt(void);

SANDBOX_CALL("longest_trace") uint64_t sandbox_longest_trace(void);

/* Stands in for each other function that the worker imports, which is a system call. */
SANDBOX_CALL("forbid") _Noreturn void sandbox_forbid(uint32_t import);

/* CrashInfo's `call` counts in this list. Each name is part of the import's. */
static const struct {
    const char *name, *purpose;
} forbidden_calls[] = {
    {"openat", "open a file"},
    {"unlink", "use a file"},
    {"rename", "use a file"},
    {"mkdir", "use a file"},
    {"access", "use a file"},
    {"stat", "use a file"},
    {"read", "use a file"},
    {"socket", "use the network"},
    {"clone", "start a process or a thread"},
    {"kill", "signal or trace another process"},
};
