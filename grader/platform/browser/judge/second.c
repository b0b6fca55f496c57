/* Implements the second judge in a browser. There is only one thread, so it never starts. */
#include "judge/second.h"

bool second_start(const Judge *judge, SecondTask *task, void *argument) {
    (void)judge;
    (void)task;
    (void)argument;
    return false;
}

void second_finish(Judge *judge) {
    (void)judge;
}
