/* Implements confine.h: takes away the worker's rights, step by step. */
#include "worker/confine.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <ucontext.h>

#include "common/base/text.h"
#include "common/host/landlock.h"
#include "common/host/seccomp.h"
#include "worker/require.h"

/* An upper bound on the size of the code of libc's mmap, or of its brk. */
#define WRAPPER_CODE_BYTES 256

static volatile CrashInfo *forbidden_call;
static int library_fd = -1;
/* The library's path for the unprivileged user, who may lack access to its parent folders. */
static const char *unprivileged_path;
static bool has_filter;
static Filter filter;
static uintptr_t libc_break;

static void set_result(void *context, long result) {
#if defined(__x86_64__)
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_RAX] = result;
#elif defined(__i386__)
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_EAX] = result;
#else
    ((ucontext_t *)context)->uc_mcontext.regs[0] = (uint64_t)result;
#endif
}

/* With 32 bits, libc makes all its calls from one place, and they have other numbers. */
static const bool is_narrow = sizeof(void *) < sizeof(Wide);

static bool is_made_by(const siginfo_t *info, uintptr_t function) {
    return is_narrow || (uintptr_t)info->si_call_addr - function < WRAPPER_CODE_BYTES;
}

/* The kernel has already blocked the system call. This handler only chooses between giving the
 * call a result and killing the worker. */
static void on_forbidden_call(int signal, siginfo_t *info, void *context) {
    int call = seccomp_call_number(info->si_syscall, info->si_arch);
    if (call == SYS_openat && library_fd >= 0) {
        set_result(context, library_fd);
        library_fd = -1;
    } else if (call == CALL_MMAP && is_made_by(info, (uintptr_t)mmap)) {
        set_result(context, -ENOMEM); /* assert and qsort ask for memory, but work without. */
    } else if (call == SYS_brk && is_made_by(info, (uintptr_t)brk)) {
        set_result(context, (long)libc_break); /* The break has not moved, which means no. */
    } else {
        forbidden_call->signal = signal;
        forbidden_call->call = is_narrow ? -1 : call;
        raise(SIGKILL);
    }
}

static void lower_limit(int resource, rlim_t most) {
    struct rlimit limit;
    require(getrlimit(resource, &limit) == 0, "read a resource limit");
    if (limit.rlim_cur > most) {
        require(setrlimit(resource, &(struct rlimit){most, most}) == 0, "lower a resource limit");
    }
}

static void drop_privileges(const Mailbox *mailbox) {
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_STACK, 8 * MIB);
    lower_limit(RLIMIT_FSIZE, 64 * MIB);
    if (mailbox->guards[GUARD_USER]) {
        require(give_up_root(), "give up root");
    }
    /* Set last: a change of user clears it. */
    require(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0, "make the worker end with mdriver");
}

static void enter_filter(const char *what) {
    require(!has_filter || seccomp_enter(filter), what);
}

void confine(Mailbox *mailbox, const char *library_path) {
    forbidden_call = &mailbox->crash_info;
    has_filter = mailbox->guards[GUARD_CALLS];
    filter = (Filter){.is_loading = true,
                      mailbox->is_counted,
                      (uintptr_t)mailbox->heap.base,
                      mailbox->heap.limit};
    /* On its first call, a new glibc maps memory with signals blocked. No filter survives that. */
    ssize_t unused = getrandom(&(char){0}, 1, GRND_NONBLOCK);
    (void)unused;
    if (filter.is_counted) {
        enter_filter("set up seccomp");
        return;
    }
    close_from(FIRST_HEAP_FD);
    library_fd = open(library_path, O_RDONLY);
    require(library_fd >= 0, "open the allocator");
    if (!has_filter && mailbox->guards[GUARD_USER] && geteuid() == 0) {
        unprivileged_path = format("/proc/self/fd/%d", library_fd);
    }
    if (has_filter) {
        struct sigaction action = {.sa_sigaction = on_forbidden_call,
                                   .sa_flags = SA_SIGINFO | SA_ONSTACK};
        require(sigaction(SIGSYS, &action, NULL) == 0, "handle SIGSYS");
    }
    drop_privileges(mailbox);
    enter_filter("set up seccomp");
}

void *confine_load(const char *library_path) {
    void *library = dlopen(unprivileged_path != NULL ? unprivileged_path : library_path, RTLD_NOW);
    if (library == NULL) {
        fatal("cannot load the allocator: %s", dlerror());
    }
    return library;
}

void confine_further(void) {
    libc_break = (uintptr_t)sbrk(0);
    filter.is_loading = false;
    enter_filter("narrow seccomp");
}

void confine_and_count(const Mailbox *mailbox, const char *valgrind, const char *folder,
                       const char *library) {
    close_from(FIRST_HEAP_FD + (int)mailbox->heap_pieces);
    require(chdir(folder) == 0, "enter the scratch folder");
    require(dup2(open(COUNT_FILE, O_WRONLY | O_APPEND | O_CLOEXEC), STDIN_FILENO) == STDIN_FILENO,
            "open the file for the counts");
    if (mailbox->guards[GUARD_FILES]) {
        require(landlock_enter(".", (const char *[]){valgrind, "/proc/self", NULL}),
                "set up Landlock");
    }
    drop_privileges(mailbox);
    execle(valgrind, valgrind, "--tool=callgrind", "--quiet", "--vgdb=no",
           "--callgrind-out-file=" COUNT_FILE, "--combine-dumps=yes",
           "--dump-before=" COUNTED_FUNCTION, "--dump-after=" COUNTED_FUNCTION, "./mmworker",
           library, NULL, (const char *[]){"TMPDIR=.", NULL});
    fatal("cannot start %s: %s", valgrind, strerror(errno));
}
