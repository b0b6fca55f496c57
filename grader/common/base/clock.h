/* Clocks, in nanoseconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)

/* Returns -1 if the clock cannot be read. */
static inline int64_t clock_read(clockid_t clock) {
    struct timespec time;
    return clock_gettime(clock, &time) == 0 ? time.tv_sec * SECOND + time.tv_nsec : -1;
}

static inline int64_t clock_now(void) {
    return clock_read(CLOCK_MONOTONIC);
}

/* A deadline of 0 means that there is no deadline. */
static inline bool is_past(int64_t deadline) {
    return deadline != 0 && clock_now() > deadline;
}
