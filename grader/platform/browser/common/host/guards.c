/* Implements guards.h in a browser. WebAssembly has no system calls and no users, and the compiler
 * sees only the scratch folder. So what each guard is for always holds. */
#include "common/host/guards.h"

bool guard_works(Guard guard) {
    (void)guard;
    return true;
}

bool guard_is_required(Guard guard) {
    (void)guard;
    return true;
}

void guard_switch(Guard guard, bool on) {
    (void)guard;
    (void)on;
}

void guards_require(const char *names) {
    (void)names;
}
