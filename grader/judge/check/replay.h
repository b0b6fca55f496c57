/* One run of one trace in one worker, judged a stretch at a time. */
#pragma once

#include "judge/check/judge.h"
#include "judge/check/payloads.h"

/* A trace of up to this many requests has its heap checked after every one. */
enum {
    SHORT_TRACE = 2000
};

typedef struct {
    Judge *judge;
    Worker worker;
    Heap heap;
    Payloads payloads;
    Blocks blocks;
    size_t done;  /* requests finished, counting mm_init as one */
    size_t sound; /* the value of `done` at the last full check that passed */
    size_t largest_heap;
    size_t last_init;
    bool is_running; /* it has been started, and not stopped or finished since */
    bool is_reused;  /* its worker has run another trace before */
} Replay;

typedef enum {
    DEPTH_ADDRESSES, /* what was returned, and the heap's structure */
    DEPTH_CONTENTS   /* every live byte as well */
} Depth;

/* Takes the spare worker if it suits the job, and starts a new one if not. */
void replay_start(Replay *replay, Judge *judge, const Job *job);

/* The same for a plain checked run of the submission, which is what most callers want. */
void replay_check(Replay *replay, Judge *judge, const Trace *trace);

/* Starts over with another job: in the same worker if that is safe, and otherwise as replay_start.
 * The replay may be zeroed or stopped. */
void replay_restart(Replay *replay, Judge *judge, const Job *job);

/* Runs until `until` requests are done, and checks the heap there. After a failure the
 * replay can be looked at, but not continued. */
bool replay_advance(Replay *replay, size_t until, Depth depth, Failure *failure);

/* For a caller that gives the order itself, to time it: how far one order may run, and the check
 * to make afterwards. */
size_t replay_next_stop(const Replay *replay, size_t until);
bool replay_judge(Replay *replay, size_t until, Depth depth, Failure *failure);

/* Notes the replay's last request in the failure. */
void replay_name_request(const Replay *replay, Failure *failure);

/* Whether the next request passes, if it returns `result` and leaves `heap`. The replay stays where
 * it is, but its blocks are then of that heap. `fits_format` says if its tags are right too, which
 * an own format does not need in order to pass. */
bool replay_judge_case(Replay *replay, const Heap *heap, uintptr_t result, bool *fits_format);

/* What a timed run returned and left, once it has been judged. A zeroed one knows nothing. */
typedef struct {
    uintptr_t *results;
    Payloads payloads;
    size_t heap_size;
} JudgedRun;

/* Takes the payloads away from the replay, which can then only be restarted or stopped. */
void replay_remember(Replay *replay, JudgedRun *run);

/* After an order to run the whole trace. If it returned the same addresses as `run`, only the heap
 * that it left needs a check, which is much quicker. Returns false if replay_judge has to look. */
bool replay_repeats(Replay *replay, const JudgedRun *run);

/* Hands over what the allocator printed, unless `output` is NULL. Does nothing to a replay that is
 * not running. */
void replay_stop(Replay *replay, Output *output);

/* The same, but a worker that still lives becomes the spare. */
void replay_finish(Replay *replay, Output *output);
