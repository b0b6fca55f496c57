/* Checks that a missed deadline is fair. A deadline is in wall time, which other programs can use
 * up too. That is no student's fault. */
#include "judge/pipeline.h"

/* With less of the time than this, the grading was held up. */
#define FAIR_SHARE 0.8

Stopwatch deadline_allow(Judge *judge, Deadline deadline, double share) {
    if (deadline.allowed > 0) {
        judge->deadline = deadline.start + (int64_t)(share * (double)deadline.allowed);
    }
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
