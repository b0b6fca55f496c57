/* What emscripten's libc leaves to JavaScript, and where it would not act as Linux does. All are
 * weak, since an allocator may have a function of the same name. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <unistd.h>

#include "worker/protocol/sandbox.h"

#define WEAK __attribute__((weak))
#define STANDS_FOR(symbol) __asm__(symbol) WEAK
#define SYSTEM_CALL(name) __attribute__((import_module("linux"), import_name(name)))

SYSTEM_CALL("clone") int call_clone(void) __asm__("__mm_clone");
SYSTEM_CALL("kill") int call_kill(void) __asm__("__mm_kill");

uint16_t own_write(int fd, const struct iovec *pieces, size_t count, size_t *written)
    STANDS_FOR("__wasi_fd_write");
uint16_t own_write(int fd, const struct iovec *pieces, size_t count, size_t *written) {
    (void)fd;
    *written = 0;
    for (size_t i = 0; i < count; i++) {
        printed_add(&((Mailbox *)CHANNEL_ADDRESS)->printed, pieces[i].iov_base, pieces[i].iov_len);
        *written += pieces[i].iov_len;
    }
    return 0;
}

/* No time passes here, so that each run is the same. */
uint16_t own_clock(int clock, uint64_t precision, uint64_t *time)
    STANDS_FOR("__wasi_clock_time_get");
uint16_t own_clock(int clock, uint64_t precision, uint64_t *time) {
    (void)clock;
    (void)precision;
    *time = 0;
    return 0;
}

WEAK double emscripten_date_now(void) {
    return 0;
}

WEAK void exit(int status) {
    sandbox_exit(status);
}

WEAK void _exit(int status) {
    sandbox_exit(status);
}

WEAK void abort(void) {
    sandbox_raise(SIGABRT);
}

void own_assert(const char *test, const char *file, int line, const char *function)
    STANDS_FOR("__assert_fail");
void own_assert(const char *test, const char *file, int line, const char *function) {
    fprintf(stderr, "%s:%d: %s: Assertion `%s' failed.\n", file, line, function, test);
    sandbox_raise(SIGABRT);
}

WEAK int getpagesize(void) {
    return (int)page_size();
}

WEAK pid_t fork(void) {
    return call_clone();
}

WEAK int system(const char *command) {
    (void)command;
    return call_clone();
}

WEAK int kill(pid_t pid, int sig) {
    (void)pid;
    (void)sig;
    return call_kill();
}
