/* Sets up the jobs of one grading, and keeps track of how its workers end. */
#include "judge/check/judge.h"

#include <signal.h>

#include "common/base/memory.h"

/* A file that has shown itself to be slow is not taken to hang for being that slow again. */
int64_t patience_in_time(Patience patience) {
    int64_t when_short = SHORT_PATIENCE + 4 * patience.longest_wait;
    return patience.is_short && when_short < USUAL_PATIENCE ? when_short : USUAL_PATIENCE;
}

Job judge_job(const Judge *judge, const Trace *trace) {
    return (Job){.program = judge->kit->worker,
                 .library = judge->submission->library,
                 .trace = trace,
                 .mode = MODE_CHECKED,
                 .low_heap = judge->config->heap_address == HEAP_LOW,
                 .gives_zeros = judge->config->fresh_memory == FRESH_ZEROS,
                 .alignment = judge->config->alignment,
                 .heap_limit = judge->config->heap_limit,
                 .patience = patience_in_time(judge->patience),
                 .deadline = judge->deadline,
                 .time_limit = (int64_t)(judge->config->time_limit * SECOND)};
}

void judge_stop_spare_worker(Judge *judge) {
    if (judge->has_spare) {
        worker_stop(&judge->spare);
    }
    judge->has_spare = false;
}

void worker_ends_note(WorkerEnds *ends, const Worker *worker, size_t largest_heap) {
    if (worker->state == WORKER_READY) {
        worker_ends_add(ends, &(WorkerEnds){.largest_survived = largest_heap});
        return;
    }
    bool used_a_bad_address = worker_crash_info(worker).signal == SIGSEGV;
    bool is_odd = !used_a_bad_address && worker->state != WORKER_HUNG;
    worker_ends_add(ends, &(WorkerEnds){true, is_odd, .largest_at_death = largest_heap});
}

void worker_ends_add(WorkerEnds *ends, const WorkerEnds *more) {
    ends->saw_a_death |= more->saw_a_death;
    ends->saw_an_odd_death |= more->saw_an_odd_death;
    ends->largest_at_death = larger(ends->largest_at_death, more->largest_at_death);
    ends->largest_survived = larger(ends->largest_survived, more->largest_survived);
}

bool worker_ends_are_suspect(const WorkerEnds *ends) {
    bool has_gone_further = ends->largest_survived > ends->largest_at_death;
    return ends->saw_an_odd_death || (ends->saw_a_death && !has_gone_further);
}
