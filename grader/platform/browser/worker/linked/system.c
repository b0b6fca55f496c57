/* What emscripten's libc leaves to JavaScript, and where it would not act as Linux does. All are
 * weak, since an allocator may have a function of the same name. */
#include <signal.h>
#include <stdio.h>
#include <sys/uio.h>

#include "worker/protocol/sandbox.h"

#define STANDS_FOR(symbol) __asm__(symbol) __attribute__((weak))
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

double own_date(void) STANDS_FOR("emscripten_date_now");
double own_date(void) {
    return 0;
}

void own_exit(int status) STANDS_FOR("exit");
void own_exit(int status) {
    sandbox_exit(status);
}

void own_quick_exit(int status) STANDS_FOR("_exit");
void own_quick_exit(int status) {
    sandbox_exit(status);
}

void own_abort(void) STANDS_FOR("abort");
void own_abort(void) {
    sandbox_raise(SIGABRT);
}

void own_assert(const char *test, const char *file, int line, const char *function)
    STANDS_FOR("__assert_fail");
void own_assert(const char *test, const char *file, int line, const char *function) {
    fprintf(stderr, "%s:%d: %s: Assertion `%s' failed.\n", file, line, function, test);
    sandbox_raise(SIGABRT);
}

int own_page_size(void) STANDS_FOR("getpagesize");
int own_page_size(void) {
    return (int)page_size();
}

int own_fork(void) STANDS_FOR("fork");
int own_fork(void) {
    return call_clone();
}

int own_system(const char *command) STANDS_FOR("system");
int own_system(const char *command) {
    (void)command;
    return call_clone();
}

int own_kill(int process, int signal) STANDS_FOR("kill");
int own_kill(int process, int signal) {
    (void)process;
    (void)signal;
    return call_kill();
}
