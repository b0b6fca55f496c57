/* Implements scratch.h on Linux: makes the private folder, and removes it at the end. */
#include "common/host/scratch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/guards.h"

static char folder[PATH_MAX];
static volatile sig_atomic_t writers[2]; /* process groups; 0 for none */

static void end_group(pid_t group) {
    kill(-group, SIGKILL);
    while (waitpid(-group, NULL, 0) > 0) {
    }
}

/* Uses only system calls, because a signal handler calls it. */
static void remove_folder(void) {
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        if (writers[i] != 0) {
            end_group(writers[i]);
        }
    }
    int fd = open(folder, O_RDONLY | O_DIRECTORY);
    _Alignas(struct dirent64) char entries[4096];
    long length = 0;
    while ((length = syscall(SYS_getdents64, fd, entries, sizeof entries)) > 0) {
        for (long at = 0; at < length;) {
            const struct dirent64 *entry = (const void *)(entries + at);
            unlinkat(fd, entry->d_name, 0);
            at += entry->d_reclen;
        }
    }
    close(fd);
    rmdir(folder);
}

static void on_signal(int signal) {
    remove_folder();
    raise(signal);
}

static void remove_on_signals(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESETHAND};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction old;
        if (sigaction(signals[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) {
            sigaction(signals[i], &action, NULL);
        }
    }
}

static bool is_noexec(const char *path) {
    struct statvfs mount;
    return statvfs(path, &mount) == 0 && (mount.f_flag & ST_NOEXEC) != 0;
}

/* The allocator is loaded from the folder, which a noexec mount forbids. */
static const char *choose_parent(void) {
    const char *wanted = getenv("TMPDIR");
    wanted = wanted != NULL && path_exists(wanted) ? wanted : "/tmp";
    if (!is_noexec(wanted)) {
        return wanted;
    }
    const char *others[] = {"/tmp", "/var/tmp", "/dev/shm", getenv("HOME"), "."};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i] != NULL && access(others[i], W_OK) == 0 && !is_noexec(others[i])) {
            return others[i];
        }
    }
    fatal("%s is mounted noexec, so no allocator can be loaded from it; set TMPDIR to a folder "
          "that is not",
          wanted);
}

const char *scratch_folder(void) {
    if (folder[0] != '\0') {
        return folder;
    }
    char *absolute = realpath(choose_parent(), NULL);
    snprintf(folder, sizeof folder, "%s/mdriver-XXXXXX", absolute != NULL ? absolute : "/tmp");
    free(absolute);
    if (mkdtemp(folder) == NULL) {
        fatal("cannot make the folder %s: %s; set TMPDIR to one that you can write to", folder,
              strerror(errno));
    }
    if (geteuid() == 0 && guard_works(GUARD_USER) && chown(folder, NOBODY, NOBODY) != 0) {
        guard_switch(GUARD_USER, false);
    }
    atexit(remove_folder);
    remove_on_signals();
    return folder;
}

void scratch_replace_writer(pid_t old, pid_t group) {
    for (size_t i = 0; i < COUNT_OF(writers); i++) {
        if (writers[i] == old) {
            writers[i] = group;
            return;
        }
    }
}

void scratch_write(const char *name, const Text *contents, mode_t mode) {
    const char *path = format("%s/%s", scratch_folder(), name);
    unlink(path);
    FILE *file = fopen(path, "wxe"); /* x: it must be new, so no link is followed. */
    bool is_open = file != NULL && fchmod(fileno(file), mode) == 0;
    size_t length = contents->length;
    if (!is_open || fwrite(text_string(contents), 1, length, file) != length || fclose(file) != 0) {
        fatal("cannot write %s: %s. %s", path, strerror(errno),
              errno == EFBIG ? "Raise ulimit -f" : "Check TMPDIR and ulimit -a");
    }
}

void scratch_copy(const char *path, mode_t mode) {
    Text contents = file_read_or_die(path, 64 * MIB);
    scratch_write(path_name(path), &contents, mode);
    text_free(&contents);
}
