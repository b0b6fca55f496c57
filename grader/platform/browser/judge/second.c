/* There is only one thread. */
#include "judge/judge.h"

bool second_start(const Judge *judge, Work *work) {
    (void)judge;
    (void)work;
    return false;
}

void second_finish(Judge *judge) {
    (void)judge;
}
