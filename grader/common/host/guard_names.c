/* What each guard is called, and what the risk is without it. */
#include "common/host/guards.h"

const char *guard_name(Guard guard) {
    static const char *const names[] = {"seccomp", "landlock", "unprivileged-user"};
    return names[guard];
}

const char *guard_risk(Guard guard) {
    static const char *const risks[] = {
        "the allocator can open files, use the network and start processes",
        "the compiler can be made to show any file that it can read",
        "the compiler and the allocator run as root",
    };
    return risks[guard];
}
