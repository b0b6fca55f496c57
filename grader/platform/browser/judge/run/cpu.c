/* Implements cpu_settle and cpu_release of run.h in a browser. The judge and its worker share one
 * thread, so there is no CPU to choose. */
#include "judge/run/run.h"

bool cpu_settle(void) {
    return true;
}

void cpu_release(void) {
}
