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
    OWN_TRACE_LENGTH = 4096
};

typedef struct Marking Marking;

/* Looks at the choices of a call that passed, and handed out `given` if that has a size. */
typedef void PolicyCheck(Marking *marking, Case *one, const Call *call, const Block *given);

/* A marking without any case yet. `check_policy` is used only if the course has a policy, and may
 * be NULL. */
Marking *marking_start(Judge *judge, PolicyCheck *check_policy);

/* The same, but with all its cases run. */
Marking *marking_run(Judge *judge, PolicyCheck *check_policy);
void marking_free(Marking *marking);

/* Whether mm_realloc only returns NULL, and changes nothing. */
bool realloc_is_stub(Judge *judge);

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

/* Gives the results of all but the variants, or of one if `only` is not NULL. `found` must not move
 * afterwards. */
void situations_judge(Marking *marking, const Situation *only, SituationResults *found);

/* Starts the result of a situation. Returns NULL if that one is not asked for. */
SituationResult *situation_add_result(SituationResults *found, SituationId id,
                                      const Situation *only, const Config *config);
