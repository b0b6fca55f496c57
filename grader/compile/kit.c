#include "compile/kit.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"

Kit kit_find(void) {
    char *self = realpath("/proc/self/exe", NULL);
    if (self == NULL) {
        fatal("cannot find the kit through /proc/self/exe: %s", strerror(errno));
    }
    char *build = path_folder(self);
    char *root = path_folder(build);
    const char *compiler = getenv("CC");
    Kit kit = {
        .build = build,
        .config = format("%s/grader/course.ini", root),
        .traces = format("%s/traces", root),
        .page = format("%s/grader/tools/page", root),
        .worker = format("%s/mmworker", build),
        .yardstick = format("%s/yardstick.so", build),
        .compiler =
            compiler != NULL && compiler[strspn(compiler, " \t")] != '\0' ? compiler : KIT_COMPILER,
    };
    free(root);
    free(self);
    return kit;
}
