/* A crash of the judge is a trap, which JavaScript catches and reports as an error. */
#include "judge/judge.h"

void crashes_watch(void) {
}
