/* Implements the second judge in a browser. There is only one thread, so it never starts. */
#include "judge/judge.h"

bool second_start(const Judge *judge, Work *work) {
    (void)judge;
    (void)work;
    return false;
}

void second_finish(Judge *judge) {
    (void)judge;
}
