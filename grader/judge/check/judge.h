/* What all the replays of one grading share. */
#pragma once

#include "judge/compile/compile.h"
#include "judge/heap/format.h"
#include "judge/run/run.h"

/* A correct request takes microseconds. */
#define USUAL_PATIENCE (2 * SECOND)
#define SHORT_PATIENCE (10 * MILLISECOND)

/* How long one request may take. After one has hung the file has failed anyway, so we wait less. */
typedef struct {
    bool is_short;
    int64_t longest_wait; /* for a request that then finished */
} Patience;

/* How the workers so far have ended. A death is an end that the judge did not order. */
typedef struct {
    bool saw_a_death;
    bool saw_an_odd_death;                     /* one that was not a hang, or a bad address */
    size_t largest_at_death, largest_survived; /* heap sizes */
} WorkerEnds;

typedef struct {
    const Config *config;
    const Kit *kit;
    const Submission *submission;
    Arena arena;
    Format format;
    struct Code *code; /* the functions of the source; NULL until explain/ needs them */
    /* Kept from the last replay, because starting a worker costs more than a trace. */
    Worker spare;
    bool has_spare;
    WorkerEnds ends;
    Patience patience;
    bool waits_for_tracing; /* a student asked for it, so a traced build may take long */
    int64_t deadline;       /* on clock_now, after which no run goes on; 0 for none */
} Judge;

/* A checked run of the submission. Callers change what they need to. */
Job judge_job(const Judge *judge, const Trace *trace);

int64_t patience_in_time(Patience patience);

void judge_stop_spare_worker(Judge *judge);

void worker_ends_note(WorkerEnds *ends, const Worker *worker, size_t largest_heap);
void worker_ends_add(WorkerEnds *ends, const WorkerEnds *more);

/* Whether the machine may be to blame for a death. */
bool worker_ends_are_suspect(const WorkerEnds *ends);
