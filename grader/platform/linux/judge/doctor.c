/* Implements mdriver --doctor on Linux: tries out what this host can do. */
#include "judge/doctor.h"

#include "judge/report/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/guards.h"
#include "judge/compile/compile.h"
#include "judge/score/score.h"

static void print_check(bool good, const char *what, const char *remark) {
    print_label(good ? COLOUR_GREEN : COLOUR_YELLOW, good ? "ok     " : "MISSING");
    printf("  %-18s %s%s\n", what, good ? "" : "so ", remark);
}

static Judge start_proving(const Kit *kit, const Config *config) {
    return (Judge){config, kit, .arena = arena_create(config->heap_limit, OWN_TRACE_LENGTH)};
}

/* Needs the allocator that judge_prove has built. */
static void prove_counting(const Judge *judge) {
    Config config = *judge->config;
    config.layout = LAYOUT_ANY;
    Submission ours = {.library = build_product(BUILD_PROOF, ".so"), .list_count = 1};
    Judge counter = {&config, judge->kit, &ours, .arena = judge->arena};
    SuiteEntry entry = {.trace = proof_trace(KIB), .scored = true};
    TraceResult result = {.entry = &entry, .verdict = TRACE_PASSED};
    counting_run(&counter, &result, 1);
    if (result.verdict != TRACE_PASSED) {
        fatal("even a tiny allocator of our own fails under valgrind. Install another version, or "
              "set speed = timed. %.300s",
              result.failure.message);
    }
}

#define PACKAGES_FOR_32_BITS                                                                       \
    "On Debian or Ubuntu, install libc6-dev-i386 and lib32gcc-N-dev, where N is gcc's version. "   \
    "On Fedora, glibc-devel.i686. Then run make again"

void doctor_require_worker(const Kit *kit) {
    bool is_narrow = kit->objects != kit->build;
    if (is_narrow && !kit_has_worker(kit)) {
        fatal("pointer_size = 4 needs x86-64 and the 32-bit C libraries. " PACKAGES_FOR_32_BITS
              ". If they are there, see %s.log",
              kit->objects);
    }
}

void doctor_prove(const Kit *kit, const Config *config) {
    Judge judge = start_proving(kit, config);
    judge_prove(&judge, 0);
    if (config->speed_method == SPEED_COUNTED) {
        prove_counting(&judge);
    }
    arena_destroy(&judge.arena);
}

static bool all_guards_work(void) {
    return guard_works(GUARD_CALLS) && guard_works(GUARD_FILES) && guard_works(GUARD_USER);
}

static int sum_up(void) {
    printf("\n%s\n", all_guards_work()
                         ? "Every guard works here."
                         : "Grading your own file works. Grading a class needs ALLOW_UNSAFE=1.");
    return all_guards_work() ? 0 : 1;
}

static const char *step; /* the one that is being tried */

static void report_broken_step(const char *message) {
    print_label(COLOUR_RED, "BROKEN ");
    printf("  %-18s %s\n\nGrading does not work here.\n", step, message);
}

/* A config that times its traces can do without valgrind. */
static void report_no_counting(const char *message) {
    print_check(false, step, "speed = counted does not work");
    printf("         %s\n", message);
    exit(sum_up());
}

static void end_quietly(const char *message) {
    (void)message;
    _exit(1);
}

/* In a child, since a failure is fatal and this config can do without. */
static void look_for_32_bits(const Kit *kit, const Config *config) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        fatal_set_handler(end_quietly);
        Kit narrow_kit = kit_narrowed(kit);
        Config narrow = config_narrowed(config);
        doctor_require_worker(&narrow_kit);
        Judge judge = start_proving(&narrow_kit, &narrow);
        judge_prove(&judge, 0);
        _exit(0);
    }
    int status = -1;
    bool works = child > 0 && waitpid(child, &status, 0) == child && status == 0;
    print_check(works, "32 bits",
                works ? "for pointer_size = 4" : "pointer_size = 4 does not work");
    if (!works) {
        print_paragraph(9, PACKAGES_FOR_32_BITS ".");
    }
}

int doctor_report(const Kit *kit, const Config *config) {
    static const char *const purposes[] = {
        "the allocator is kept from files, the network and other processes",
        "the compiler can read only the toolchain and the one submission",
        "neither runs as root",
    };
    fatal_set_handler(report_broken_step);
    step = "32 bits";
    doctor_require_worker(kit);
    step = "compiler";
    compiler_prove(kit);
    print_check(true, step, compiler_version(kit));
    step = "load and replay";
    Judge judge = start_proving(kit, config);
    judge_prove(&judge, config->heap_limit);
    print_check(true, step, "a tiny allocator ran, and filled the heap");
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        bool works = guard_works(guard);
        print_check(works, guard_name(guard), works ? purposes[guard] : guard_risk(guard));
    }
    if (heap_step() > HEAP_STEP) {
        print_check(false, "small pages",
                    "some reads past the break pass here that fail elsewhere");
    }
    const char *gdb = path_search("gdb");
    print_check(gdb != NULL, "gdb", gdb != NULL ? "for make debug" : "make debug does not work");
    if (config->pointer_size == 4) {
        print_check(true, "32 bits", "that tiny allocator had them");
    } else {
        look_for_32_bits(kit, config);
        compiler_prove(kit); /* That has replaced the allocator which valgrind needs. */
    }
    step = "valgrind";
    if (config->speed_method != SPEED_COUNTED) {
        fatal_set_handler(report_no_counting);
    }
    prove_counting(&judge);
    print_check(true, step, "it counted a tiny allocator's instructions, for speed = counted");
    return sum_up();
}
