/* Implements crashes_watch on Linux: reports a crash of the judge itself as an error. */
#include "judge/crashes.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "common/base/error.h"
#include "common/base/memory.h"

/* Writing the report takes a few calls with large buffers. */
#define SPARE_STACK (256 * KIB)

/* The crash may have left a lock taken that the report needs. */
#define SECONDS_TO_REPORT 10

static void on_crash(int signal) {
    alarm(SECONDS_TO_REPORT);
    fatal("the grader itself crashed (%s). That is a fault of the kit or the machine. Check "
          "ulimit -s, and report it with this file",
          strsignal(signal));
}

/* The crash may be that the stack is full. */
void crashes_watch_thread(void) {
    static char stacks[2][SPARE_STACK]; /* No more than two threads run at once. */
    static _Atomic bool has_first;
    stack_t old;
    if (sigaltstack(NULL, &old) == 0 && (old.ss_flags & SS_DISABLE) != 0) {
        sigaltstack(&(stack_t){.ss_sp = stacks[has_first ? 1 : 0], .ss_size = SPARE_STACK}, NULL);
    }
    has_first = true;
}

void crashes_watch(void) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old;
        /* A sanitizer's own handler says more. */
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL) {
            sigaction(signals[i], &action, NULL);
        }
    }
    crashes_watch_thread();
}
