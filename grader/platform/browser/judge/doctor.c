/* Implements mdriver --doctor in a browser: builds and runs a tiny allocator. */
#include "judge/doctor.h"

#include "judge/mark/mark.h"

#include <stdio.h>

void doctor_require_worker(const Kit *kit) {
    if (!kit_has_worker(kit)) {
        fatal("pointer_size = 4 works only on Linux. In a browser, pointers have 8 bytes");
    }
}

void doctor_prove(const Kit *kit, const Config *config) {
    Judge judge = {config, kit, .arena = arena_create(config->heap_limit, OWN_TRACE_LENGTH)};
    judge_prove(&judge, 0);
    arena_destroy(&judge.arena);
}

int doctor_report(const Kit *kit, const Config *config) {
    doctor_require_worker(kit);
    doctor_prove(kit, config);
    printf("A tiny allocator was built and ran, with %s.\n"
           "Speed, --debug and --run need Linux. All else works here.\n",
           compiler_version(kit));
    return 0;
}
