/* Implements preloaded.h: runs a program with a library in LD_PRELOAD. */
#include "common/host/preloaded.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/text.h"

static void preload(const char *library) {
    int fd = open(library, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        fatal("cannot read %s: %s", library, strerror(errno));
    }
    /* If the loader cannot map it, it only warns, and runs the program without. */
    void *mapped = mmap(NULL, 1, PROT_READ | PROT_EXEC, MAP_PRIVATE, fd, 0);
    if (mapped == MAP_FAILED) {
        fatal("this system does not allow running %s: %s", library, strerror(errno));
    }
    munmap(mapped, 1);
    /* LD_PRELOAD is split at spaces and colons, and has no way to quote them. */
    const char *path =
        strpbrk(library, " :") != NULL ? format("/proc/%d/fd/%d", getpid(), fd) : library;
    const char *others = getenv("LD_PRELOAD");
    const char *list =
        format("%s%s%s", path, others != NULL ? ":" : "", others != NULL ? others : "");
    if (setenv("LD_PRELOAD", list, 1) != 0) {
        fatal("cannot set LD_PRELOAD: %s", strerror(errno));
    }
}

bool run_in_foreground(char *const arguments[], int *status) {
    pid_t child = 0;
    errno = posix_spawnp(&child, arguments[0], NULL, NULL, arguments, environ);
    if (errno != 0) {
        return false;
    }
    void (*on_interrupt)(int) = signal(SIGINT, SIG_IGN); /* Ctrl-C is for the program. */
    while (waitpid(child, status, 0) < 0 && errno == EINTR) {
    }
    signal(SIGINT, on_interrupt);
    return true;
}

int preloaded_run(const char *library, char *const arguments[]) {
    preload(library);
    int status = 0;
    if (!run_in_foreground(arguments, &status)) {
        fatal("cannot run %s: %s", arguments[0], strerror(errno));
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : KILLED_BY + WTERMSIG(status);
}
