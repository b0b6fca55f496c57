/* Implements crash_info.h in a browser, where the sandbox catches a crash. */
#include "worker/crash_info.h"

#include "worker/protocol/sandbox.h"

static void (*attempted)(void);

EXPORTED_AS(WORKER_ATTEMPT) void attempt(void) {
    attempted();
}

bool crash_survive(void (*work)(void)) {
    /* Being volatile, this lies on the stack. So returning also puts the stack pointer back. */
    volatile bool has_returned = false;
    attempted = work;
    has_returned = sandbox_attempt();
    return has_returned;
}
