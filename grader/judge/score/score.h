/* The score stage: measures speed, and applies the rubric. */
#pragma once

#include "judge/exam/exam.h"

/* All that the checks found. */
typedef struct {
    TraceResult *traces;
    size_t trace_count;
    SituationResults situations;
    Exam exam;
    bool speed_is_unknown; /* This platform cannot measure it. */
} Results;

/* ---- timing.c ----
 * Times the submission against the yardstick. grader/docs/scoring.md has the method. */

/* The yardstick never merges, so it may need this many times the course's heap. */
#define YARDSTICK_HEAPS 8

/* Its arena is smaller than that if the system has limits. Then check after each run. */
Arena yardstick_arena_create(const Judge *judge);
void require_yardstick_had_room(const Judge *judge, const Worker *yardstick);

typedef struct {
    size_t rounds;
    double noise; /* how far the speed from the odd rounds is from that from the even ones */
    bool unsettled;
    bool was_busy; /* other programs had the CPU so often that it can change the points */
    bool is_rough; /* it stopped early, since more rounds could not change the points */
} Steadiness;

/* Times the scored traces that passed. A trace that fails while it is timed has failed. */
Steadiness timing_run(Judge *judge, Results *found, bool in_full);

/* ---- counting.c ----
 * Measures speed in instructions, as callgrind counts them. They repeat exactly. */

/* As timing_run, with instructions in place of nanoseconds. */
void counting_run(Judge *judge, TraceResult results[], size_t count);

/* ---- score.c ----
 * Applies the rubric to what was measured. It reads no clock and runs nothing. */

typedef enum {
    PART_CORRECTNESS,
    PART_UTILIZATION,
    PART_SPEED,
    PART_REALLOC,
    PART_CHECKER,
    PART_BAD_FREES,
    PART_CALLOC,
    MAX_PARTS
} PartKind;

typedef struct {
    PartKind kind;
    const char *name;
    double score, max_score;
    const char *basis; /* the figures that the score follows from */
    bool is_extra;     /* so it is in the score, but not in max_score */
} Part;

/* One side of the rubric: the traces that count for the realloc part, or all the others. */
typedef struct {
    bool for_realloc;
    size_t count, passed, skipped, scored, scored_and_passed, timed;
    double utilization, speed; /* the means over the scored ones */
    double utilization_sum, log_speed_sum;
    double passing_credit, utilization_credit, speed_credit; /* each from 0 to 1 */
    double reuse_factor; /* already in speed_credit: below 1 if too little memory is reused */
} Side;

typedef struct {
    const Config *config;
    Part parts[MAX_PARTS];
    size_t part_count;
    double score, max_score;
    double unknown_points; /* for a speed that is unknown. They are in no part, nor in max_score */
    Side plain, with_realloc;
    double utilization, speed; /* over all scored traces that passed */
} Score;

/* A part that no trace measures is left out, of max_score too. */
Score score_compute(const Config *config, const Results *results);

bool counts_for_realloc(const Config *config, const TraceResult *result);

void fail_when_measured(TraceResult *result, const Failure *failure);

/* Every part, with 0 points. */
Score score_nothing(const Config *config, const char *reason);

/* Both are 0 for a trace that did not pass. */
double trace_utilization(const TraceResult *result);
double trace_speed(const TraceResult *result);
