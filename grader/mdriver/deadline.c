/* A deadline is in wall time, which other programs can use up too. That is no student's fault. */
#include "mdriver/mdriver.h"

#include <sys/resource.h>

/* With less of the time than this, the grading was held up. */
#define FAIR_SHARE 0.8

/* The CPU time of the judge and of its workers that have ended, and the time that they slept. */
static int64_t time_worked(void) {
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    int64_t seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec;
    int64_t microseconds = usage.ru_utime.tv_usec + usage.ru_stime.tv_usec;
    return seconds * SECOND + microseconds * (MILLISECOND / 1000) +
           clock_read(CLOCK_PROCESS_CPUTIME_ID) + watchdog_total_sleep();
}

Stopwatch stopwatch_start(void) {
    return (Stopwatch){clock_now(), time_worked()};
}

void require_fair_deadline(Judge *judge, Stopwatch since) {
    if (!is_past(judge->deadline)) {
        return;
    }
    judge_stop_spare_worker(judge);
    double share = (double)(time_worked() - since.worked) / (double)(clock_now() - since.wall);
    if (share < FAIR_SHARE) {
        fatal("the deadline ran out, but the grader had a CPU for only %.0f%% of the time. The "
              "machine is overloaded: grade again, or allow more time",
              100 * share);
    }
}
