/* Implements watchdog.h and time_worked on Linux: tells a hung worker from a slow one. */
#include "judge/run/watchdog.h"

#include <stdio.h>
#include <sys/resource.h>

/* A virtual machine's pause can be charged to the worker, but only at one look. */
#define LOOKS_TO_BE_SURE 3

Watchdog watchdog_start(pid_t pid) {
    Watchdog watchdog = {.pid = pid};
    if (clock_getcpuclockid(pid, &watchdog.cpu_clock) != 0) {
        watchdog.cpu_clock = CLOCK_MONOTONIC;
    }
    return watchdog;
}

static _Atomic int64_t total_sleep;

int64_t time_worked(void) {
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    int64_t seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec;
    int64_t microseconds = usage.ru_utime.tv_usec + usage.ru_stime.tv_usec;
    return seconds * SECOND + microseconds * (MILLISECOND / 1000) +
           clock_read(CLOCK_PROCESS_CPUTIME_ID) + total_sleep;
}

static void note_progress(Watchdog *watchdog) {
    if (watchdog->waited > watchdog->longest_wait) {
        watchdog->longest_wait = watchdog->waited;
    }
    watchdog->waited = 0;
}

void watchdog_resume(Watchdog *watchdog) {
    note_progress(watchdog);
    watchdog->looked_at = clock_now();
    watchdog->spent_at_progress = -1;
}

/* Not runnable, and not waiting for the disk or for swap either. */
static bool is_asleep(pid_t pid) {
    char line[256];
    snprintf(line, sizeof line, "/proc/%ld/stat", (long)pid);
    FILE *file = fopen(line, "re");
    const char *name_end = file && fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    if (file != NULL) {
        fclose(file);
    }
    return name_end == NULL || (name_end[2] != 'R' && name_end[2] != 'D');
}

int64_t watchdog_look(Watchdog *watchdog, size_t progress) {
    int64_t now = clock_now();
    /* A long gap means that we were suspended too, as by Ctrl-Z. */
    if (now - watchdog->looked_at < SECOND / 4 && is_asleep(watchdog->pid)) {
        watchdog->asleep += now - watchdog->looked_at;
        total_sleep += now - watchdog->looked_at;
    }
    watchdog->looked_at = now;
    int64_t spent = clock_read(watchdog->cpu_clock) + watchdog->asleep;
    if (spent > watchdog->spent) {
        watchdog->stalled_looks++;
    }
    watchdog->spent = spent;
    if (progress != watchdog->progress || watchdog->spent_at_progress < 0) {
        note_progress(watchdog);
        watchdog->progress = progress;
        watchdog->spent_at_progress = spent;
        watchdog->stalled_looks = 0;
    }
    watchdog->waited = spent - watchdog->spent_at_progress;
    return watchdog->stalled_looks >= LOOKS_TO_BE_SURE ? watchdog->waited : 0;
}
