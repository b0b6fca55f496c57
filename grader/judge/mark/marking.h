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
    PolicyMiss misses[SITUATION_COUNT]; /* the plainest of each situation */
    Rovers rovers;                      /* after the call that was entered last */
    Path *newest;

    TestHeap *heaps;
    size_t heap_count, heap_capacity;

    /* The heap that calls are being tried on. */
    TestHeap here;
    SoundHeap heap;
    unsigned sortings;
};
