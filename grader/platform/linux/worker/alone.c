/* Implements alone.h: runs a trace under gdb, with no judge. */
#include "worker/alone.h"

#include <fcntl.h>

#include "worker/calls.h"
#include "worker/require.h"

/* gdb sets breakpoints on these two functions. */
static __attribute__((noinline, used)) void before_the_request(void) {
    __asm__ volatile("nop" ::: "memory");
}

static __attribute__((noinline, used)) void after_the_last_request(void) {
    __asm__ volatile("nop; nop" ::: "memory");
}

void alone_prepare(void) {
    int fd = open("channel", O_RDWR);
    if (fd != CHANNEL_FD) {
        require(fd >= 0 && dup2(fd, CHANNEL_FD) >= 0 && close(fd) == 0, "set up the run");
    }
    close(JUDGES_BELL_FD);
    close(WORKERS_BELL_FD);
}

/* calls_run_order stops wherever a judge should look. There is no judge here, so call it again
 * until it makes no progress, which happens only when a payload was changed. */
static void run_until(Mailbox *mailbox, size_t until) {
    mailbox->until = until;
    for (size_t done = SIZE_MAX; mailbox->done != done && mailbox->done < until;) {
        done = mailbox->done;
        calls_run_order();
    }
}

void alone_run(Mailbox *mailbox) {
    run_until(mailbox, mailbox->until);
    before_the_request();
    run_until(mailbox, mailbox->length);
    after_the_last_request();
}
