/* Implements kit.h on Linux: finds the kit's files from the path of the executable. */
#include "common/host/kit.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/files.h"

static bool is_ccache(const char *program) {
    char *real = realpath(program, NULL);
    bool found = real != NULL && strcmp(path_name(real), "ccache") == 0;
    free(real);
    return found;
}

/* ccache needs files that the guards keep from it, so this finds the compiler behind it. */
static const char *behind_ccache(const char *compiler) {
    compiler += strspn(compiler, " \t");
    const char *flags = compiler + strcspn(compiler, " \t");
    const char *program = format("%.*s", (int)(flags - compiler), compiler);
    const char *found = path_search(program);
    const char *path = getenv("PATH");
    if (strcmp(path_name(program), "ccache") == 0 && *flags != '\0') {
        compiler = behind_ccache(flags);
    } else if (found != NULL && is_ccache(found)) {
        for (char *rest = copy_string(path != NULL ? path : ""); rest != NULL;) {
            found = format("%s/%s", strsep(&rest, ":"), path_name(program));
            if (access(found, X_OK) == 0 && !is_ccache(found)) {
                return format("%s%s", found, flags);
            }
        }
    }
    return compiler;
}

Kit kit_find(void) {
    char *self = realpath("/proc/self/exe", NULL);
    if (self == NULL) {
        fatal("cannot find the kit through /proc/self/exe: %s", strerror(errno));
    }
    const char *build = path_folder(self);
    const char *root = path_folder(build);
    const char *compiler = getenv("CC");
    Kit kit = {
        .is_native = true,
        .build = build,
        .config = format("%s/grader/course.ini", root),
        .traces = format("%s/traces", root),
        .page = format("%s/grader/judge/tools/page", root),
        .skeleton = format("%s/mm.c", root),
        .objects = build,
        .yardstick_worker = format("%s/mmworker", build),
        .worker = format("%s/mmworker", build),
        .yardstick = format("%s/yardstick.so", build),
        .compiler = behind_ccache(compiler != NULL && compiler[strspn(compiler, " \t")] != '\0'
                                      ? compiler
                                      : KIT_COMPILER),
    };
    kit.command = path_exists(format("%s/Makefile", root)) ? NULL : "mdriver";
    return kit;
}

Kit kit_narrowed(const Kit *kit) {
    Kit narrow = *kit;
    narrow.objects = format("%s/32", kit->build);
    narrow.worker = format("%s/mmworker", narrow.objects);
    narrow.compiler = format("%s " FLAGS_32, kit->compiler);
    return narrow;
}

bool kit_has_worker(const Kit *kit) {
    return path_exists(kit->worker);
}
