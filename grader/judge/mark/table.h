/* The table of cases, and the credit that follows from it. A case is one call on one sound heap,
 * and a situation is a named group of cases. */
#pragma once

#include "judge/mark/situations.h"

typedef struct {
    SituationId situation;
    bool passed;
    bool is_doubtful;      /* its heap may be one that the allocator would never make */
    bool misses_policy;    /* It passed, but made another choice than the course prescribes. */
    bool did_nothing;      /* it came back, and left the heap as it was */
    bool is_indirect;      /* only a later call failed, and nothing in the heap shows why */
    bool awaits_follow_up; /* so `passed` only says whether it kept the format */
    unsigned due, missed, misplaced; /* steps, if it failed */
    unsigned chances, habits; /* the habits that it could have shown, and those that it did */

    /* For showing it. */
    const struct Path *path;
    Request request;
    const struct Path *follow_up; /* the path, the call, and later requests of which one fails */
    size_t complexity;            /* the least is the easiest to understand */
} Case;

typedef struct {
    Case *cases;
    size_t count, capacity;
    unsigned habits_seen; /* on the way to a heap, and so in no case */
    bool has_policy;      /* the course prescribes choices for mm_malloc and mm_free */
} Table;

/* What the table says of one situation. */
typedef struct {
    size_t cases, failed; /* of those that count */
    double credit;
    bool is_doubtful;  /* it failed, and all its cases are doubtful */
    bool is_unwritten; /* its function failed every case by doing nothing */
    bool misses_policy;
    bool wastes;       /* it earns nothing, for want of a habit */
    const Case *shown; /* a failing case if there is one; NULL if there is no case */
} Mark;

/* The habits that a case which is not in doubt had the chance to show, and that none did. */
unsigned table_lacking_habits(const Table *table);

/* `probed` are habits that the allocator is known to lack, though no case could show that. */
void table_mark(const Table *table, unsigned probed, Mark marks[SITUATION_COUNT]);
