/* The mark stage: judges each function apart from the others, one call at a time.
 *
 * The allocator builds the heaps with its own calls. When a call goes wrong, the judge notes which
 * steps it missed, mends the heap, and goes on. grader/docs/situations.md has the method. */
#pragma once

#include "judge/check/check.h"
#include "judge/heap/nearest.h"
#include "judge/mark/table.h"

/* The length of the longest trace that this stage runs. */
enum {
    OWN_TRACE_LENGTH = 512
};

/* ---- situations.c ---- */

/* NULL if there is none of that name. */
const Situation *situation_named(const char *name);

/* "mm_free", and so on. */
const char *situation_function(const Situation *situation);

/* False if it is for an optional part that this course does not have. */
bool situation_is_on(const Situation *situation, const Config *config);

/* ---- tour.c ----
 * Visits many small heaps and a few large ones, and tries calls on each. */

typedef struct Tour Tour;

Tour *tour_take(Judge *judge);
void tour_free(Tour *tour);

/* ---- stub.c ---- */

/* Whether mm_realloc only returns NULL, and changes nothing. */
bool realloc_is_stub(Judge *judge);

/* ---- results.c ---- */

typedef struct {
    const Situation *situation;
    Mark mark;         /* without its `shown` */
    SuiteEntry entry;  /* one case as a trace: a failing one, if there is any */
    TraceResult shown; /* of that case. Its verdict is the situation's */
    Text policy_miss;  /* what that case did and should have done, if it misses the policy */
} SituationResult;

typedef enum {
    MERGES_WITH_EITHER, /* or with neither, or it is not known */
    MERGES_WITH_PRECEDING,
    MERGES_WITH_FOLLOWING
} MergesWith;

typedef struct {
    SituationResult results[ALL_SITUATION_COUNT];
    size_t count;     /* 0 if none was run */
    unsigned lacking; /* habits */
    MergesWith merges_with;
} SituationResults;

/* Gives the results of all, or of one if `only` is not NULL. `found` must not move afterwards. */
void situations_judge(Tour *tour, const Situation *only, SituationResults *found);

/* ---- exam.c ----
 * Examines the student's mm_check, on sound heaps and on damaged ones. */

/* Each breaks one rule that the heap itself can show. A leak, say, cannot be seen there. */
typedef struct {
    const char *kind; /* as the judge would report it */
    const char *description;
} Damage;

enum {
    DAMAGE_COUNT = 15
};

const Damage *damage_at(size_t index);

typedef enum {
    ANSWER_NOT_ASKED,
    ANSWER_SOUND,
    ANSWER_BROKEN,
    ANSWER_CRASHED,
    ANSWER_HUNG,
    ANSWER_CHANGED_HEAP
} Answer;

typedef enum {
    EXAM_NOT_HELD,
    EXAM_NO_CHECKER,
    EXAM_NO_SOUND_HEAP, /* the allocator fails in a way that the judge cannot mend */
    EXAM_FALSE_ALARM,
    EXAM_HELD
} ExamOutcome;

/* What mm_check did on a sound heap, in place of returning 0. */
typedef struct {
    Answer answer;
    bool is_inverted; /* on a damaged heap, it does return 0 */
    Trace trace;      /* builds that heap */
    bool had_other_payloads;
    char heap[256]; /* that heap, in words */
    Output output;
} FalseAlarm;

typedef struct {
    ExamOutcome outcome;
    FalseAlarm alarm;
    Answer answers[DAMAGE_COUNT];
    size_t asked, caught;
} Exam;

Exam exam_hold(const Tour *tour, const char *seed);

/* Repeats the false alarm with a traced build, and returns where mm_check ended. The chain is
 * empty if the alarm did not repeat. */
Chain exam_trace_false_alarm(Judge *judge, const FalseAlarm *alarm, const char *library);
