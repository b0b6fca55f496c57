/* Implements --debug, --run and the grading platforms in a browser. Each only says that it needs
 * Linux. */
#include "judge/tools/tools.h"

int tool_debug(const ToolJob *job) {
    (void)job;
    fatal("--debug needs gdb, on Linux. Here, --view steps through each call");
}

int tool_run_program(const Kit *kit, const Grading *grading, const char *command) {
    (void)kit;
    (void)grading;
    (void)command;
    fatal("--run needs Linux");
}

const Platform *platform_named(const char *name) {
    fatal("a result for %s needs the speed, which is measured only on Linux", name);
}

bool platform_report(const Platform *platform, const Grading *grading, const char *path,
                     Error *error) {
    (void)platform;
    (void)grading;
    (void)path;
    return error_set(error, "a platform's result can be written only on Linux");
}
