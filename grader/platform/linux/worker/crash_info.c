/* Implements crash_info.h on Linux, with signal handlers. */
#include "worker/crash_info.h"

#include <setjmp.h>
#include <signal.h>
#include <ucontext.h>

#include "worker/require.h"

/* SA_EXPOSE_TAGBITS, which older headers lack. Without it, arm64 clears the top byte of an address.
 * A kernel that does not know it ignores it. */
#define KEEP_TOP_BYTE 0x800

static volatile CrashInfo *crash_info;
static sigjmp_buf *volatile crash_escape;

bool crash_survive(void (*work)(void)) {
    sigjmp_buf escape;
    if (sigsetjmp(escape, 0) != 0) {
        crash_escape = NULL;
        return false;
    }
    crash_escape = &escape;
    work();
    crash_escape = NULL;
    return true;
}

static void on_signal(int signal, siginfo_t *info, void *context) {
    if (crash_escape != NULL) {
        siglongjmp(*crash_escape, 1);
    }
    const mcontext_t *registers = &((const ucontext_t *)context)->uc_mcontext;
#if defined(__x86_64__)
    crash_info->stack_pointer = (uintptr_t)registers->gregs[REG_RSP];
#elif defined(__i386__)
    crash_info->stack_pointer = (uintptr_t)registers->gregs[REG_ESP];
#elif defined(__aarch64__)
    crash_info->stack_pointer = registers->sp;
#else
#error "The kit runs on x86-64 and arm64."
#endif
    crash_info->signal = signal;
    /* x86-64 does not report an address outside the valid range of pointers, such as JUNK_WORD. */
    crash_info->has_address = info->si_code > 0 && info->si_code != SI_KERNEL;
    crash_info->address = wide_address((uintptr_t)info->si_addr);
    raise(SIGKILL); /* A confined worker cannot remove this handler, and die of `signal` itself. */
}

void crash_info_install_handlers(CrashInfo *shared) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT};
    static char spare_stack[64 * 1024]; /* The crash may be a stack overflow. */
    crash_info = shared;
    stack_t stack = {.ss_sp = spare_stack, .ss_size = sizeof spare_stack};
    require(sigaltstack(&stack, NULL) == 0, "set up a stack for signals");
    struct sigaction action = {.sa_sigaction = on_signal,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | KEEP_TOP_BYTE};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        require(sigaction(signals[i], &action, NULL) == 0, "handle the signals of a crash");
    }
}
