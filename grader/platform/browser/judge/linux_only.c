/* Implements timing, counting, --debug, --run and the grading platforms in a browser. Each only
 * says that it needs Linux. */
#include "judge/score/score.h"
#include "judge/tools/tools.h"

Steadiness timing_run(Judge *judge, Results *found, bool in_full) {
    (void)judge;
    (void)found;
    (void)in_full;
    fatal("speed is measured only on Linux");
}

void counting_run(Judge *judge, TraceResult results[], size_t count) {
    (void)judge;
    (void)results;
    (void)count;
    fatal("speed is measured only on Linux");
}

int tool_debug(const ToolJob *job) {
    (void)job;
    fatal("--debug needs gdb, on Linux. Here, --view shows the heap after each request");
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
