/* Implements seccomp.h: builds and installs the filters of system calls. */
#include "common/host/seccomp.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "common/base/error.h"

#if defined(__x86_64__)
#define ARCHITECTURE AUDIT_ARCH_X86_64
#define OLD_CALLS_TO_WAIT SYS_pause, SYS_time,
#define OLD_CALLS_ON_FILES SYS_stat, SYS_readlink, SYS_access,
#define LONG_FILE_CALLS
#define CALLS_FOR_STATUS SYS_fstat, SYS_newfstatat
#elif defined(__i386__)
#define ARCHITECTURE AUDIT_ARCH_I386
#define OLD_CALLS_TO_WAIT                                                                          \
    SYS_pause, SYS_time, SYS_sigreturn, SYS_getuid32, SYS_geteuid32, SYS_clock_gettime64,          \
        SYS_clock_nanosleep_time64, SYS_futex_time64,
#define OLD_CALLS_ON_FILES SYS_stat, SYS_stat64, SYS_readlink, SYS_access, SYS__llseek,
#define LONG_FILE_CALLS SYS_fcntl64, SYS__llseek,
#define CALLS_FOR_STATUS SYS_fstat64, SYS_fstatat64, SYS_statx
#else
#define ARCHITECTURE AUDIT_ARCH_AARCH64
#define OLD_CALLS_TO_WAIT SYS_ppoll,
#define OLD_CALLS_ON_FILES
#define LONG_FILE_CALLS
#define CALLS_FOR_STATUS SYS_fstat, SYS_newfstatat
#endif

#define ALLOW SECCOMP_RET_ALLOW
#define TRAP SECCOMP_RET_TRAP
#define REFUSE (SECCOMP_RET_ERRNO | EPERM)
#define RETURN_ZERO SECCOMP_RET_ERRNO /* The call is not made. */
#define LOW(argument) (offsetof(struct seccomp_data, args) + 8 * (size_t)(argument))
#define HIGH(argument) (LOW(argument) + 4)

/* read and write are safe: only /dev/null and pipes to and from the judge are open. */
static const int always_allowed[] = {OLD_CALLS_TO_WAIT SYS_read,
                                     SYS_write,
                                     SYS_writev,
                                     SYS_exit,
                                     SYS_exit_group,
                                     SYS_rt_sigreturn,
                                     SYS_rt_sigprocmask,
                                     SYS_restart_syscall,
                                     SYS_getpid,
                                     SYS_gettid,
                                     SYS_getuid,
                                     SYS_geteuid,
                                     SYS_clock_gettime,
                                     SYS_gettimeofday,
                                     SYS_getrusage,
                                     SYS_times,
                                     SYS_nanosleep,
                                     SYS_clock_nanosleep,
                                     SYS_sched_yield,
                                     SYS_futex,
                                     SYS_getrandom,
                                     SYS_sysinfo};

/* libc makes these calls itself, in perror or isatty, and still works if they fail. */
static const int refused[] = {LONG_FILE_CALLS SYS_ioctl, SYS_dup,  SYS_fcntl, SYS_lseek,
                              CALLS_FOR_STATUS,          SYS_close};

static const int for_loading[] = {CALL_MMAP,   SYS_mprotect,     SYS_munmap, SYS_brk,
                                  SYS_pread64, CALLS_FOR_STATUS, SYS_close,  SYS_getcwd};

static const int for_counting[] = {
    CALL_MMAP,  SYS_mprotect,     SYS_munmap,          SYS_brk,
    SYS_mremap, SYS_rt_sigaction, SYS_rt_sigtimedwait, SYS_sigaltstack};

/* Valgrind looks at each library that is loaded, and does without after that. */
static const int for_looking[] = {OLD_CALLS_ON_FILES SYS_readlinkat,
                                  SYS_faccessat,
                                  SYS_statx,
                                  SYS_lseek,
                                  SYS_pread64,
                                  SYS_getcwd};

typedef struct {
    struct sock_filter steps[200];
    unsigned short count;
} Program;

static void add(Program *program, unsigned code, size_t value, uint8_t if_true, uint8_t if_false) {
    assert(program->count < COUNT_OF(program->steps));
    program->steps[program->count++] =
        (struct sock_filter){(uint16_t)code, if_true, if_false, (uint32_t)value};
}

static void load(Program *program, size_t offset) {
    add(program, BPF_LD | BPF_W | BPF_ABS, offset, 0, 0);
}

static void skip(Program *program, unsigned test, size_t value, uint8_t if_true, uint8_t if_false) {
    add(program, BPF_JMP | test | BPF_K, value, if_true, if_false);
}

static void add_return(Program *program, unsigned action) {
    add(program, BPF_RET | BPF_K, action, 0, 0);
}

static void add_return_for_each(Program *program, const int calls[], size_t count,
                                unsigned action) {
    for (size_t i = 0; i < count; i++) {
        skip(program, BPF_JEQ, (size_t)calls[i], 0, 1);
        add_return(program, action);
    }
}

static void allow_signal_to_self(Program *program, int call) {
    skip(program, BPF_JEQ, (size_t)call, 0, 4);
    load(program, LOW(0));
    skip(program, BPF_JEQ, (size_t)getpid(), 0, 1);
    add_return(program, ALLOW);
    add_return(program, TRAP);
}

/* Allows mprotect only on the heap, whose pages the worker must make accessible.
 * BPF compares 32 bits at a time. */
static void allow_heap_protection(Program *program, uint64_t first, uint64_t last) {
    skip(program, BPF_JEQ, SYS_mprotect, 0, 14);
    load(program, LOW(2));
    skip(program, BPF_JSET, PROT_EXEC, 11, 0);
    load(program, HIGH(0));
    skip(program, BPF_JGT, first >> 32, 3, 0);
    skip(program, BPF_JEQ, first >> 32, 0, 8);
    load(program, LOW(0));
    skip(program, BPF_JGE, first, 0, 6);
    load(program, HIGH(0));
    skip(program, BPF_JGT, last >> 32, 4, 0);
    skip(program, BPF_JEQ, last >> 32, 0, 2);
    load(program, LOW(0));
    skip(program, BPF_JGT, last, 1, 0);
    add_return(program, ALLOW);
    add_return(program, TRAP);
}

/* Callgrind opens its file anew for each count. That open is not made, but returns descriptor 0,
 * where the file is open already. So no file can be made, emptied or written. */
static void add_counted_open(Program *program, int call, size_t flags, unsigned to_read) {
    skip(program, BPF_JEQ, (size_t)call, 0, 6);
    load(program, LOW(flags));
    skip(program, BPF_JEQ, O_WRONLY | O_APPEND, 0, 1);
    add_return(program, RETURN_ZERO);
    skip(program, BPF_JSET, O_ACCMODE | O_CREAT | O_TRUNC, 1, 0);
    add_return(program, to_read);
    add_return(program, TRAP);
}

static void add_for_valgrind(Program *program, bool is_loading) {
    add_return_for_each(program, for_counting, COUNT_OF(for_counting), ALLOW);
    add_return_for_each(program, for_looking, COUNT_OF(for_looking), is_loading ? ALLOW : REFUSE);
    add_counted_open(program, SYS_openat, 2, is_loading ? ALLOW : REFUSE);
#ifdef SYS_open
    add_counted_open(program, SYS_open, 1, is_loading ? ALLOW : REFUSE);
#endif
    skip(program, BPF_JEQ, SYS_fcntl, 0, 4); /* From 3.26 on, it asks about its descriptors. */
    load(program, LOW(1));
    skip(program, BPF_JEQ, F_GETFD, 0, 1);
    add_return(program, ALLOW);
    add_return(program, REFUSE);
}

bool seccomp_enter(Filter filter) {
    Program program = {0};
    load(&program, offsetof(struct seccomp_data, arch));
    skip(&program, BPF_JEQ, ARCHITECTURE, 1, 0);
    add_return(&program, TRAP);
    load(&program, offsetof(struct seccomp_data, nr));
    add_return_for_each(&program, always_allowed, COUNT_OF(always_allowed), ALLOW);
    if (filter.is_loading) {
        add_return_for_each(&program, for_loading, COUNT_OF(for_loading), ALLOW);
    }
    if (filter.is_counted) {
        add_for_valgrind(&program, filter.is_loading);
    }
    add_return_for_each(&program, refused, COUNT_OF(refused), REFUSE);
    allow_signal_to_self(&program, SYS_tgkill);
    allow_heap_protection(&program, filter.heap, filter.heap + filter.heap_span - 1);
    if (filter.is_loading) { /* Safe: a second filter can only forbid more. */
        skip(&program, BPF_JEQ, SYS_prctl, 0, 3);
        load(&program, LOW(0));
        skip(&program, BPF_JEQ, PR_SET_SECCOMP, 0, 1);
        add_return(&program, ALLOW);
    }
    add_return(&program, TRAP);
    struct sock_fprog whole = {program.count, program.steps};
    if (filter.is_loading && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) {
        return false;
    }
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &whole) == 0;
}

int seccomp_call_number(int number, unsigned architecture) {
    return architecture == ARCHITECTURE ? number : -1;
}
