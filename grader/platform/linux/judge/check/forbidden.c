/* Names the system call that seccomp stopped, and says what it is for. */
#include "judge/check/forbidden.h"

#include <sys/syscall.h>

static const char for_open_file[] = "open a file";
static const char for_use_file[] = "use a file";
static const char for_network[] = "use the network";
static const char for_process[] = "start a process or a thread";
static const char for_signal[] = "signal or trace another process";
static const char for_memory[] = "get memory from the system";
static const char for_handler[] = "handle signals, as system() does before it starts a process";

#define CALL(name, purpose)                                                                        \
    { SYS_##name, #name, purpose }

static const struct {
    int number;
    const char *name, *purpose;
} calls[] = {
    CALL(openat, for_open_file),
    CALL(unlinkat, for_use_file),
    CALL(renameat2, for_use_file),
    CALL(mkdirat, for_use_file),
    CALL(faccessat, for_use_file),
    CALL(truncate, for_use_file),
    CALL(fchmodat, for_use_file),
    CALL(chdir, for_use_file),
    CALL(readlinkat, for_use_file),
    CALL(statx, for_use_file),
    CALL(memfd_create, for_use_file),
    CALL(socket, for_network),
    CALL(socketpair, for_network),
    CALL(connect, for_network),
    CALL(sendto, for_network),
    CALL(clone, for_process),
    CALL(execve, for_process),
    CALL(execveat, for_process),
    CALL(kill, for_signal),
    CALL(tkill, for_signal),
    CALL(tgkill, for_signal),
    CALL(ptrace, for_signal),
    CALL(process_vm_readv, for_signal),
    CALL(process_vm_writev, for_signal),
    CALL(mmap, for_memory),
    CALL(brk, for_memory),
    CALL(mremap, for_memory),
    CALL(mprotect, for_memory),
    CALL(munmap, for_memory),
    CALL(shmget, for_memory),
    CALL(shmat, for_memory),
    CALL(rt_sigaction, for_handler),
    {435, "clone3", for_process}, /* Older headers lack it. */
#if defined(__x86_64__)
    CALL(open, for_open_file),
    CALL(creat, for_open_file),
    CALL(unlink, for_use_file),
    CALL(rename, for_use_file),
    CALL(mkdir, for_use_file),
    CALL(rmdir, for_use_file),
    CALL(access, for_use_file),
    CALL(chmod, for_use_file),
    CALL(readlink, for_use_file),
    CALL(stat, for_use_file),
    CALL(fork, for_process),
    CALL(vfork, for_process),
#endif
};

bool fail_forbidden_call(const char *function, int call, Failure *failure) {
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        if (calls[i].number == call) {
            return fail(failure, FAULT_FORBIDDEN_CALL,
                        "%s tried to %s (the system call %s), and was stopped.", function,
                        calls[i].purpose, calls[i].name);
        }
    }
    return fail(failure, FAULT_FORBIDDEN_CALL,
                "%s tried system call number %d, which is not allowed, and was stopped.", function,
                call);
}
