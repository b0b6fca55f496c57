/* Blames a failure on a stale prev, where that is its cause. The format says that the first block
 * on a list has no prev. Many sound allocators never read that word, and leave anything in it. So
 * it is blamed only where clearing it makes a failure go away. */
#include "judge/check/check.h"

#include <stdio.h>
#include <string.h>

void clear_head_prevs(const Replay *replay) {
    for (size_t list = 0; list < replay->blocks.list_count; list++) {
        size_t head = heap_read(&replay->heap, list * WORD) - replay->heap.base;
        if (block_lookup(&replay->blocks, head) != NULL) {
            heap_write(&replay->heap, head + PREV_FIELD, 0);
        }
    }
}

/* Returns the request that left the prev that request `op` trips over, or else `op` itself. */
static size_t find_cause(Judge *judge, const Trace *trace, size_t op) {
    Replay replay;
    Failure unused;
    size_t head = 0;
    size_t since = op;
    bool ok = true;
    replay_check(&replay, judge, trace);
    while (ok && replay.done < op) {
        replay.blocks.head_with_prev = 0;
        ok = replay_advance(&replay, replay.done + 1, DEPTH_ADDRESSES, &unused);
        if (replay.blocks.head_with_prev != head) {
            since = replay.done - 1;
        }
        head = replay.blocks.head_with_prev;
    }
    ok = ok && head != 0;
    if (ok) {
        clear_head_prevs(&replay);
        ok = replay_advance(&replay, op + 1, DEPTH_CONTENTS, &unused);
    }
    replay_stop(&replay, NULL);
    return ok ? since : op;
}

void blame_head_prev(Judge *judge, const Trace *trace, Failure *failure) {
    size_t op = failure->op;
    size_t cause = op <= SHORT_TRACE ? find_cause(judge, trace, op) : op;
    if (cause == op) {
        return;
    }
    Replay replay;
    Failure found = {0};
    replay_check(&replay, judge, trace);
    replay.blocks.checks_head_prev = replay_advance(&replay, cause, DEPTH_ADDRESSES, &found);
    if (replay.blocks.checks_head_prev &&
        !replay_advance(&replay, cause + 1, DEPTH_CONTENTS, &found)) {
        size_t length = strlen(found.message);
        snprintf(found.message + length, sizeof found.message - length,
                 " Request %zu, %s, reads that prev, and fails because of it.", op, failure->call);
        *failure = found;
    }
    replay_stop(&replay, NULL);
}
