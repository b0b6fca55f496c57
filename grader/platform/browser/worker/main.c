/* The worker's entry points in a browser. The worker is linked into one module with the allocator.
 * The judge calls it for each turn. */
#include <stdio.h>

#include "worker/calls.h"
#include "worker/heap_map.h"
#include "worker/protocol/init.h"
#include "worker/protocol/sandbox.h"
#include "worker/statics.h"

int mm_init(void);
void *mm_malloc(size_t size);
void mm_free(void *ptr);
__attribute__((weak)) void *mm_realloc(void *ptr, size_t size);
__attribute__((weak)) int mm_check(void);
__attribute__((weak)) void *mm_calloc(size_t count, size_t size);
__attribute__((weak)) extern const char bool_init_mark __asm__(BOOL_INIT_MARK);

extern HeapState *mem_state;

/* The linker cannot tell that the rewriter will call these. */
__attribute__((used)) static const void *const wanted[] = {
    sandbox_reach, sandbox_copy, sandbox_fill, sandbox_tick, sandbox_raise};

EXPORTED_AS(WORKER_START) void start(void) {
    Mailbox *mailbox = (Mailbox *)CHANNEL_ADDRESS;
    setvbuf(stdout, NULL, _IONBF, 0);
    heap_map(mailbox);
    calls_prepare(mailbox, sandbox_longest_trace() + 1);
    mem_state = &mailbox->heap;
    statics_save(NULL);
    calls_begin((Allocator){mm_init, mm_malloc, mm_free, mm_realloc, mm_check, mm_calloc,
                            .init_returns_bool = &bool_init_mark != NULL});
}

EXPORTED_AS(WORKER_TURN) void take_turn(void) {
    calls_run_order();
}
