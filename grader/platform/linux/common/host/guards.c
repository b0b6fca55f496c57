/* Implements guards.h on Linux: finds out which guards work, and gives up root. */
#include "common/host/guards.h"

#include <errno.h>
#include <grp.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/text.h"
#include "common/host/landlock.h"

static bool probed;
static bool works[GUARD_COUNT], required[GUARD_COUNT];

bool give_up_root(void) {
    if (geteuid() != 0) {
        return true;
    }
    return setgroups(0, NULL) == 0 && setresgid(NOBODY, NOBODY, NOBODY) == 0 &&
           setresuid(NOBODY, NOBODY, NOBODY) == 0;
}

static bool can_give_up_root(void) {
    pid_t child = fork();
    if (child == 0) {
        _exit(!give_up_root());
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

bool guard_works(Guard guard) {
    if (!probed) {
        probed = true;
        /* A kernel with seccomp filters tries to read the NULL filter, and fails with EFAULT. */
        works[GUARD_CALLS] =
            prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, NULL) < 0 && errno == EFAULT;
        works[GUARD_FILES] = landlock_exists();
        works[GUARD_USER] = geteuid() != 0 || can_give_up_root();
    }
    return works[guard];
}

void guard_switch(Guard guard, bool on) {
    guard_works(guard); /* Probe now, or a later probe would undo this. */
    if (!on && required[guard]) {
        fatal("the %s guard is required, but does not work here; see make doctor",
              guard_name(guard));
    }
    works[guard] = on;
}

void guards_require(const char *names) {
    char *rest = copy_string(names);
    for (const char *name = NULL; (name = strtok_r(rest, ",", &rest)) != NULL;) {
        Guard guard = 0;
        while (guard < GUARD_COUNT && strcmp(name, guard_name(guard)) != 0) {
            guard++;
        }
        if (guard == GUARD_COUNT) {
            fatal("'%s' is no guard; they are seccomp, landlock and unprivileged-user", name);
        }
        required[guard] = true;
        guard_switch(guard, guard_works(guard));
    }
}

bool guard_is_required(Guard guard) {
    return required[guard];
}

void close_from(int first) {
    enum {
        CALL_CLOSE_RANGE = 436,
        MOST_DESCRIPTORS = 1024
    };
    if (syscall(CALL_CLOSE_RANGE, first, ~0U, 0) != 0) {
        for (int fd = first; fd < MOST_DESCRIPTORS; fd++) {
            close(fd);
        }
    }
}
