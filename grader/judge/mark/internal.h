/* Private to mark/. Other stages include mark.h. */
#pragma once

#include "judge/heap/fitting.h"
#include "judge/mark/mark.h"

/* A case takes a microsecond. A hang is confirmed later, with more patience. */
#define CASE_PATIENCE (10 * MILLISECOND)

/* The unit in which the skeleton grows the heap. */
#define PAGE ((size_t)4096)

/* ---- path.c ----
 * The calls that lead to a heap, with the judge's mends. Paths share their beginnings. */

/* Where a next-fit search may start: offsets of free blocks, or 0 for the list's front. */
typedef struct {
    uint32_t offsets[8];
    size_t count; /* 0 if it is not known */
} Rovers;

typedef struct Path {
    const struct Path *before; /* NULL if the request is mm_init */
    Request request;
    Mend *mends; /* of that request */
    size_t mend_count;

    /* Of the whole path. */
    size_t length, slot_count, all_mends;
    bool was_helped; /* a mend did what the allocator may keep a record of, such as listing */
    Rovers rovers;

    struct Path *older; /* in the tour's list of all its paths */
} Path;

/* Adds a request that passes. The tour owns the path. */
Path *path_extend(Tour *tour, const Path *before, Request request);

/* A call of mm_malloc that can follow this path. */
Request path_malloc(const Path *path, size_t size);

/* The path, and then `last` as one more request. The caller frees it. */
Trace path_as_trace(const Path *path, Request last);

/* ---- runner.c ----
 * Keeps one worker, and brings it to the heap of any path. */

typedef struct {
    Judge *judge;
    const char *traced_library; /* or NULL for the graded one */
    Trace trace;                /* a path, and a last request that stands for the next call */
    Replay replay;
    bool is_running;
    int64_t cpu_time;   /* that the allocator has used */
    size_t bytes_built; /* the sizes of all the heaps so far */
} Runner;

/* Runs the path. Returns false if that fails. */
bool runner_reach(Runner *runner, const Path *path);

/* The same, but with little patience and no second try. Returns how it failed, if it did. */
Fault runner_try(Runner *runner, const Path *path);

/* The same trace once more, as after the worker has ended. */
bool runner_start_over(Runner *runner);

/* Hands over what the allocator printed, unless `output` is NULL. The trace is left to be freed. */
void runner_stop(Runner *runner, Output *output);

/* ---- tour.c ---- */

typedef struct {
    const Path *path;
    bool may_be_foreign; /* the judge has made it into one that the allocator might never make */
    bool is_doubtful;    /* that, or a call may fail on it for what an earlier one left */
    bool was_unusable;   /* a follow-up has failed on it, without any call before that */
} Visit;

/* How often a situation has hung or ended the worker, and its last such case. */
typedef struct {
    size_t count;
    Case last;
} Deaths;

typedef struct {
    Case shown;
    Text words; /* empty if there is none */
} PolicyMiss;

struct Tour {
    Judge *judge;
    Runner runner;
    Lessons lessons;
    Table table;
    bool has_cases[SITUATION_COUNT];
    Deaths deaths[SITUATION_COUNT][2]; /* by whether the heap was doubtful */
    size_t follow_up_failures;
    PolicyMiss misses[SITUATION_COUNT]; /* the plainest of each situation */
    Rovers rovers;                      /* after the call that was entered last */
    Path *newest;

    Visit *visits;
    size_t visit_count, visit_capacity;

    /* The heap that calls are being tried on. */
    Visit here;
    SoundHeap heap;
    unsigned sortings;
};

/* A tour that has not begun. */
Tour *tour_start(Judge *judge);

/* The sizes of the rows' blocks, but for the smallest. */
enum {
    ROW_SIZE_COUNT = 3
};
extern const size_t row_sizes[ROW_SIZE_COUNT];

/* ---- requests.c ----
 * The calls that are worth trying on a heap. */

typedef struct {
    Request *items;
    size_t count, capacity;
} Requests;

void requests_add(Requests *requests, Request request);

/* Adds calls for the tour's heap to the frees that are there already. */
void requests_choose(const Tour *tour, Requests *requests);

/* The size to ask for, to get a block of this size. */
size_t request_for_block(const Lessons *lessons, size_t block_size);

/* ---- trial.c ----
 * Makes calls on one heap, and enters each in the table. */

/* The heap after mm_init, or NULL if there is no sound one. */
const Path *trial_init(Tour *tour);

/* Makes this the heap that calls are tried on. Returns false if it cannot be reached. */
bool trial_go_to(Tour *tour, const Path *path);

/* For each of the first `followed` calls, `afters` gets the path that goes on from it, or NULL. */
void trial_make_calls(Tour *tour, const Requests *requests, const Path *afters[], size_t followed);

/* Makes one call at the end of a path, and returns the path that goes on from it, or NULL. */
const Path *trial_follow(Tour *tour, const Path *path, Request request);

/* ---- entry.c ---- */

/* Judges a call on the tour's heap, and adds its case to the table. */
Case *enter_call(Tour *tour, const Call *call, Nearest *nearest);

void enter_case(Tour *tour, const Case *one);

/* ---- follow_up.c ---- */

/* Settles a case that awaits that. The worker is then no longer at the tour's heap. */
void follow_up(Tour *tour, Case *one);

/* ---- mend.c ---- */

/* The path that goes on from a failed call, or NULL. `nearest` is NULL to undo the call. */
const Path *mend_call(Tour *tour, const Call *call, const Nearest *nearest);

/* ---- situations.c ---- */

/* Where mm_malloc went for its memory. A zeroed one stands for a plain allocator's choice. */
typedef struct {
    const Block *block; /* the free block that it used, or NULL */
    size_t growth;     /* of the heap */
} Choice;

SituationId situation_of_call(const Blocks *before, const Request *request, Choice choice,
                              const Lessons *lessons);

/* ---- habits.c ---- */

/* Notes the habits that a call could show, and those that it did. `given` is the block that it
 * handed out, if any, and `block_count` is that of the heap afterwards. */
void habits_note(Case *one, const Call *call, const Block *given, size_t block_count,
                 const Lessons *lessons);

/* ---- policy.c ---- */

/* For a call that passed, and handed out `given` if that has a size. Notes whether it kept the
 * course's policy, and where that leaves the rover. */
void policy_note(Tour *tour, Case *one, const Call *call, const Block *given);

/* ---- extras.c ---- */

/* Judges a situation of an optional part. `marks` are those of the other situations. */
void extra_judge(Tour *tour, const Mark marks[], SituationResult *result);

/* ---- probes.c ---- */

/* For an own layout: runs traces for each habit, and returns those that are lacking. */
unsigned probe_lacking_habits(Judge *judge, MergesWith *merges_with);

/* ---- damage.c ----
 * Ways to change a sound heap on purpose. */

/* A choice that picks the last block that would do. */
#define LAST_PLACE SIZE_MAX

typedef struct {
    const Heap *heap;
    const Blocks *blocks; /* of the sound heap, with its lists followed */
    size_t choice; /* picks among the blocks that would do */
} DamageTarget;

/* Returns false, and changes nothing, if this heap has no place for that damage. */
bool damage_inflict(size_t damage, const DamageTarget *target);

/* Changes the bytes that payloads, live or freed, have left in the heap. It stays sound. */
void damage_nothing(const Replay *replay);
