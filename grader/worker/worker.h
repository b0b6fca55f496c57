/* What the files of mmworker share. No other program includes this. */
#pragma once

#include "worker/protocol/protocol.h"

/* ---- main.c ---- */

/* Unless `done`, ends the worker with "cannot WHAT", and the reason in errno. */
void require(bool done, const char *what);

/* ---- calls.c ----
 * Makes the trace's calls to the allocator. */

typedef struct {
    int (*init)(void);
    void *(*malloc)(size_t size);
    void (*free)(void *ptr);
    void *(*realloc)(void *ptr, size_t size);
    int (*check)(void);
    void *(*calloc)(size_t count, size_t size);
    bool init_returns_bool;
} Allocator;

/* Allocates the memory that the replay needs. Call it early: the final filter forbids mmap. */
void calls_prepare(Mailbox *shared, size_t most_slots);
void calls_begin(Allocator loaded);

/* Carries out the order in the mailbox. */
void calls_run_order(void);

/* Makes one call, and remembers nothing of it. Returns false if it crashed. */
bool calls_try(const Request *request, Wide *result);

/* ---- cases.c ----
 * Runs the cases of the situations. */

void cases_run(volatile Mailbox *mailbox);

/* Carries out the mends of one request, which start at `mend`. Returns where the next ones do. */
const Mend *cases_mend(const Mend *mend, const Mend *end, Wide *result);

/* ---- confine.c ----
 * Confines the worker, and only then loads the allocator. */

/* Leaves the library open, so that loading it needs no more access. */
void confine(Mailbox *mailbox, const char *library_path);

/* Loads the library. This runs its constructors, if the rule checks missed any. */
void *confine_load(const char *library_path);

/* Forbids the system calls that only loading needed. */
void confine_further(void);

/* Starts this program again under callgrind, in `folder`. */
_Noreturn void confine_and_count(const Mailbox *mailbox, const char *valgrind, const char *folder,
                                 const char *library);

/* ---- heap_map.c ----
 * The heap as the worker maps it. In a checked run every page outside it is inaccessible, so
 * that a stray access faults at once. */

void heap_map(Mailbox *mailbox);

/* Empties the heap, ready for mm_init. */
void heap_reset(void);

/* While this is on, a large growth gets junk only at its two ends. */
void heap_set_sparse(bool is_on);

/* Gives the heap this size. What it loses becomes junk. */
void heap_resize(size_t size);

void heap_put_junk_past_break(void);
bool heap_has_only_junk_past_break(void);
unsigned char *heap_bytes(void);

/* ---- heap_pages.c ----
 * The heap's memory, as the system gives it. */

/* Returns the heap's first byte. If `is_guarded`, all of it is closed at first. */
char *heap_pages_map(const Mailbox *mailbox, size_t span, bool is_guarded);

void heap_pages_open(char *start, size_t size);
void heap_pages_close(char *start, size_t size);

/* ---- statics.c ----
 * Saves and restores the allocator's global and static variables, so that one worker can run many
 * traces, each as if the allocator had just been loaded. */

/* `variable` is any variable in the allocator's library. */
void statics_save(const void *variable);
void statics_restore(void);

/* The same for a later moment, such as the start of a case. */
void statics_mark(void);
void statics_return_to_mark(void);

/* ---- printing.c ----
 * Sends stdout and stderr straight into the mailbox. So a crash or a hang loses no output,
 * and printing makes no system call. */

void printing_capture(Printed *shared);

/* ---- crash_info.c ----
 * Records where a fatal signal happened, and then lets the signal kill the worker. */

void crash_info_install_handlers(CrashInfo *shared);

/* Returns false if `work` crashed, which then does not kill the worker. */
bool crash_survive(void (*work)(void));

/* ---- alone.c ----
 * A worker with no judge, for gdb. It runs in the scratch folder, where tools/debug.c has left
 * the channel as a file. */

#define ALONE_LIBRARY "./debugged.so"

/* Opens the descriptors that a worker normally inherits from the judge. */
void alone_prepare(void);

/* Runs the whole trace, and tells gdb when it gets to request `until`. */
void alone_run(Mailbox *mailbox);
