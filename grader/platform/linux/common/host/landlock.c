/* Implements landlock.h: limits which files a process may use. */
#include "common/host/landlock.h"

#include <fcntl.h>
#include <glob.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "common/base/files.h"

/* The kernel's interface, which older systems' headers lack. */
enum {
    CALL_CREATE_RULESET = 444,
    CALL_ADD_RULE,
    CALL_RESTRICT_SELF,
    ASK_VERSION = 1,
    RULE_PATH_BENEATH = 1
};

enum {
    MAY_EXECUTE = 1 << 0,
    MAY_WRITE = 1 << 1,
    MAY_READ = 1 << 2,
    MAY_LIST = 1 << 3,
    MAY_REMOVE_FILE = 1 << 5,
    MAY_MAKE_FILE = 1 << 8,
    ALL_RIGHTS = (1 << 13) - 1,
    MAY_TRUNCATE = 1 << 14 /* from version 3 on */
};

typedef struct __attribute__((packed)) {
    uint64_t rights;
    int32_t fd;
} PathRule;

bool landlock_exists(void) {
    return syscall(CALL_CREATE_RULESET, NULL, 0, ASK_VERSION) > 0;
}

static void allow(int rules, const char *path, uint64_t rights) {
    PathRule rule = {path_is_folder(path) ? rights | MAY_LIST : rights,
                     open(path, O_PATH | O_CLOEXEC)};
    if (rule.fd >= 0) {
        syscall(CALL_ADD_RULE, rules, RULE_PATH_BENEATH, &rule, 0);
        close(rule.fd);
    }
}

static void allow_matches(int rules, const char *prefix, const char *pattern) {
    glob_t found = {0};
    glob(format("%s/%s", prefix, pattern), GLOB_BRACE, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        allow(rules, found.gl_pathv[i], MAY_READ | MAY_EXECUTE);
    }
    globfree(&found);
}

/* Allows only the toolchain's subfolders: /usr/src or /usr/local/share may hold the solution. */
static void allow_prefix(int rules, const char *prefix) {
    allow_matches(rules, prefix, "{bin,include,lib,lib32,lib64,libexec,*-linux-*}");
}

static void allow_program(int rules, const char *name) {
    const char *found = path_search(name);
    char *path = found != NULL ? realpath(found, NULL) : NULL;
    if (path != NULL) {
        allow(rules, path, MAY_READ | MAY_EXECUTE);
        const char *folder = path_folder(path);
        if (ends_with(folder, "/bin") && strcmp(folder, "/usr/bin") != 0) {
            allow_prefix(rules, format("%.*s", (int)(strlen(folder) - strlen("/bin")), folder));
        }
    }
    free(path);
}

bool landlock_enter(const char *folder, const char *const programs[]) {
    uint64_t truncate = syscall(CALL_CREATE_RULESET, NULL, 0, ASK_VERSION) >= 3 ? MAY_TRUNCATE : 0;
    uint64_t handled = ALL_RIGHTS | truncate;
    int rules = (int)syscall(CALL_CREATE_RULESET, &handled, sizeof handled, 0);
    allow_prefix(rules, "/usr");
    allow_matches(rules, "", "{bin,lib,lib32,lib64,etc/ld.so.cache,etc/clang,nix/store}");
    for (; *programs != NULL; programs++) {
        allow_program(rules, *programs);
    }
    allow(rules, "/proc/cpuinfo", MAY_READ); /* On arm64, valgrind does not start without it. */
    allow(rules, "/dev/null", MAY_READ | MAY_WRITE);
    allow(rules, folder,
          MAY_READ | MAY_EXECUTE | MAY_WRITE | MAY_MAKE_FILE | MAY_REMOVE_FILE | truncate);
    bool entered =
        prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && syscall(CALL_RESTRICT_SELF, rules, 0) == 0;
    close(rules);
    return entered;
}
