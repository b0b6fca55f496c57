/* Implements the CPU functions of run.h on Linux: pins the judge to one CPU. */
#include "judge/run/run.h"

#include <sched.h>

static _Thread_local cpu_set_t allowed;
static _Thread_local bool settled;

void cpu_release(void) {
    if (settled) {
        sched_setaffinity(0, sizeof allowed, &allowed);
        settled = false;
    }
}

bool cpu_settle(void) {
    cpu_release();
    /* After a sleep the kernel picks an idle CPU, so two gradings do not share one. */
    nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
    int cpu = sched_getcpu();
    if (cpu < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
        return false;
    }
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(cpu, &only);
    settled = sched_setaffinity(0, sizeof only, &only) == 0;
    return settled;
}
