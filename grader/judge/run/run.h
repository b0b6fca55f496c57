/* The run stage: starts a worker process, gives it orders and watches it. */
#pragma once

#include <sys/types.h>

#include "common/base/clock.h"
#include "common/input/trace.h"
#include "worker/protocol/protocol.h"

/* ---- arena.c ----
 * The memory that the judge shares with each worker in turn. One arena serves a whole
 * grading, because pages that exist already are far cheaper than new ones. */

typedef struct {
    int heap_fds[MAX_HEAP_PIECES], channel_fd;
    unsigned char *heap;
    Mailbox *mailbox;
    bool gives_zeros; /* as fresh memory, and not junk */
    size_t heap_pieces, heap_capacity, channel_capacity, longest_trace;
} Arena;

Arena arena_create(size_t heap_capacity, size_t longest_trace);

/* The largest heap, up to `wanted`, that the system's limits allow for a second arena. */
size_t arena_affordable(size_t wanted);
void arena_destroy(Arena *arena);

/* Makes the heap's first bytes like fresh memory. */
void arena_wipe_heap(Arena *arena, size_t size);

/* Gives the heap's pages back to the system, so that they read as zeros. */
void arena_release_heap(Arena *arena);

void arena_wipe_channel(Arena *arena);

/* ---- cpu.c ----
 * Pins the judge and its workers to one CPU. Taking turns is several times quicker there. It also
 * makes a worker's CPU clock exact, because the worker cannot run while the judge reads it. */

/* Lets the system choose a CPU, and stays there. Returns false if it may not. */
bool cpu_settle(void);

/* Gives back the CPUs that we started with. */
void cpu_release(void);

/* ---- output.c ----
 * What an allocator prints. Only the end is kept, since that is what led to a failure. */

typedef struct {
    Text tail;
    size_t total; /* bytes printed, kept or not */
} Output;

/* Adds what went through stdio, cuts to OUTPUT_KEPT, and makes it safe to show. Call it once. */
void output_finish(Output *output, const Printed *printed);

/* ---- watchdog.c ----
 * Tells a hung worker from a slow one. Hung means that one request has taken too long.
 * Slow means that requests still finish. Time spent waiting for a busy CPU
 * counts as neither. */

typedef struct {
    pid_t pid;
    clockid_t cpu_clock;
    int64_t looked_at; /* wall time */
    int64_t asleep;    /* wall time found blocked, as in sleep() */
    int64_t spent;     /* CPU time plus `asleep` */
    int64_t spent_at_progress;
    size_t progress;
    size_t stalled_looks; /* since then, at which more time had been spent */
    int64_t waited;       /* for the request that is running, as of the last look */
    int64_t longest_wait; /* for any that has finished */
} Watchdog;

/* The CPU time of the judge and of its workers that have ended, and the time that workers slept.
 * A busy machine does not add to it, so allowances are measured by it. */
int64_t time_worked(void);

/* ---- worker.c, process.c ----
 * One worker, as the judge sees it. */

typedef struct {
    const char *program, *library;
    const char *valgrind; /* NULL, unless instructions are counted */
    const Trace *trace;
    RunMode mode;
    bool low_heap, gives_zeros, is_traced;
    size_t alignment, heap_limit, prefault;
    int64_t patience;   /* the time that one request may take */
    int64_t time_limit; /* the time that all requests may take */
    int64_t deadline;   /* on clock_now; 0 for none */
} Job;

typedef enum {
    WORKER_READY,
    WORKER_SIGNALLED,
    WORKER_EXITED,
    WORKER_HUNG,
    WORKER_TOO_SLOW
} WorkerState;

typedef struct {
    Job job;
    Arena *arena;
    pid_t pid;
    int judges_bell, printed; /* the ends for reading */
    int workers_bell[2];      /* both ends, so that ringing a dead worker raises no SIGPIPE */
    Watchdog watchdog;
    int64_t limits_checked_at; /* wall time */
    int64_t cpu_time_at_start; /* its CPU time when it was given the requests */
    uintptr_t heap_base;
    WorkerState state;
    int code; /* the signal, or the exit status */
    Output output;
} Worker;

/* Returns with the allocator loaded and no request made. */
void worker_start(Worker *worker, Arena *arena, const Job *job);

/* Whether a worker that has finished its job could do this one next. */
bool worker_suits(const Worker *worker, const Job *job);

/* Gives a worker another job that suits it. */
void worker_reuse(Worker *worker, const Job *job);

int64_t worker_cpu_time(const Worker *worker);

/* Waits for the order to be carried out. Returns false if the worker has ended instead. */
bool worker_order(Worker *worker, Order order, size_t until);

/* Returns what was printed since the last call. The caller frees it. */
Output worker_take_output(Worker *worker);

/* Ends the worker if it still lives. */
void worker_stop(Worker *worker);

/* ---- patience.c ----
 * How long one request may take before the worker counts as hung. */

/* The patience for the request that is running, given that for a small one. */
int64_t worker_patience(const Worker *worker, int64_t patience);

/* ---- channel.c ----
 * The only way to read what a worker has written in the channel. */

/* What the worker says of itself. The numbers may be anything. */
typedef struct {
    size_t done, heap_size, open_size;
    bool sbrk_refused, lost_data;
    int check_result;
} Status;

Status worker_status(const Worker *worker);
CrashInfo worker_crash_info(const Worker *worker);

/* What a request returned; 0 if the trace has no such request. */
uintptr_t worker_result(const Worker *worker, size_t request);

/* `results` has one for each request of the trace. */
bool worker_results_are(const Worker *worker, const uintptr_t results[]);

typedef struct {
    uintptr_t result;
    bool crashed, sbrk_refused;
    size_t heap_size;
    unsigned char *copy; /* of that many bytes, or NULL if the heap itself is as the case left it */
} CaseStatus;

/* For ORDER_CASES. */
void worker_set_cases(Worker *worker, const Request requests[], size_t count);

/* Returns false if what the worker says of that case cannot be true. */
bool worker_case(const Worker *worker, size_t index, CaseStatus *status);

/* For a traced build: forgets who wrote where, as a new heap needs. */
void worker_forget_writers(Worker *worker);

/* For a traced build: clears the events, and has the tracer record this request. */
void worker_start_recording(Worker *worker, size_t request, bool stop_outside_heap);

/* Copies the events, with their count within bounds. */
void worker_take_recording(const Worker *worker, Recording *recording);

void worker_take_writers(const Worker *worker, Recording *recording);

/* For a traced build: has the tracer count each statement from now on. */
void worker_start_counting(Worker *worker);
void worker_take_counts(const Worker *worker, StepCount counts[COUNTED_STEPS]);

/* What the last worker printed after `start` other bytes, unless later output has replaced it. */
Text arena_printed(const Arena *arena, size_t start, size_t size);
