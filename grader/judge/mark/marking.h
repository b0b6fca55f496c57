/* The state of one marking: its table so far, and the heap that calls are being tried on. Only
 * mark/, exam/ and variants/ look inside it. */
#pragma once

#include "judge/check/lists.h"
#include "judge/mark/builder.h"
#include "judge/mark/mark.h"

/* A heap that calls are tried on. */
typedef struct {
    const Path *path;
    bool may_be_artificial; /* the judge has made it into one that the allocator might never make */
    bool is_doubtful;       /* that, or a call may fail on it for what an earlier one left */
    bool has_wrong_link;    /* in an own format */
    bool was_unusable;      /* a follow-up has failed on it, without any call before that */
} TestHeap;

/* How often a situation has hung or ended the worker, and its last such case. */
typedef struct {
    size_t count;
    Case last;
} Deaths;

typedef struct {
    Case shown;
    Text words; /* empty if there is none */
} PolicyMiss;

struct Marking {
    Judge *judge;
    Builder builder;
    Profile profile;
    Links links; /* of an own format */
    PolicyCheck *check_policy;
    Table table;
    Mark marks[SITUATION_COUNT]; /* once situations_judge has run */
    bool has_cases[SITUATION_COUNT];
    Deaths deaths[SITUATION_COUNT][2]; /* by whether the heap was doubtful */
    size_t follow_up_failures;
    size_t statements[REQUEST_INIT + 1]; /* of each function; 0 until they are counted */
    PolicyMiss misses[SITUATION_COUNT];  /* the plainest of each situation */
    Rovers rovers;                       /* after the call that was entered last */
    Path *newest;

    TestHeap *heaps;
    size_t heap_count, heap_capacity;

    /* The heap that calls are being tried on. */
    TestHeap here;
    SoundHeap heap;
    unsigned sortings;
};

/* ---- explore.c ----
 * Builds many small heaps and a few large ones, and tries calls on each. */

void explore_heaps(Marking *marking);

/* ---- cases.c ----
 * Turns one call into one case of the table. */

/* Judges a call on the marking's heap, and adds its case to the table. */
Case *enter_call(Marking *marking, const Call *call, Nearest *nearest);

void enter_case(Marking *marking, const Case *one);

/* ---- habits.c ----
 * Finds out whether an allocator reuses, splits and merges free blocks. */

/* Notes the habits that a call could show, and those that it did. `given` is the block that it
 * handed out, if any, and `block_count` is that of the heap afterwards. */
void habits_note(Case *one, const Call *call, const Block *given, size_t block_count,
                 const Profile *profile);

/* For an own layout: runs traces for each habit, and returns those that are lacking. */
unsigned probe_lacking_habits(Judge *judge, MergesWith *merges_with);

/* ---- follow_up.c ----
 * A follow-up is the later requests that test a call, where the layout is unknown. */

/* Settles a case that awaits that. The worker is then no longer at the marking's heap. */
void follow_up(Marking *marking, Case *one);

/* ---- mend.c ----
 * A mend is a write by the judge that makes the heap sound again after a failed call. */

/* The path that goes on from a failed call, or NULL. `nearest` is NULL to undo the call. */
const Path *mend_call(Marking *marking, const Call *call, const Nearest *nearest);
