/* Student code can write to the mailbox, so the judge must not believe what it finds there. */
#include <stdlib.h>

#include "common/base/memory.h"
#include "judge/check/check.h"
#include "unit.h"

static const struct {
    size_t done, heap_size;
    bool believed;
} reports[] = {
    {2, 4096, true},  {2, 8192, true},     {2, 4088, false}, /* the heap shrank */
    {0, 4096, false}, {2, 2 * MIB, false}, {3, 4096, false}, {1, 4096, false},
};

START_TEST(an_impossible_report_from_the_worker_fails) {
    Trace trace = trace_start();
    trace_add(&trace, (Request){.kind = REQUEST_FREE}, 1);
    trace_add(&trace, (Request){.kind = REQUEST_FREE}, 2);
    Config config = {.layout = LAYOUT_ANY};
    Judge judge = {.config = &config, .arena = arena_create(MIB, trace.length)};
    Replay replay = {
        .judge = &judge,
        .worker.arena = &judge.arena,
        .worker.job = {.trace = &trace, .mode = MODE_TIMED, .heap_limit = MIB},
        .heap = {judge.arena.heap, MIB, .size = 4096, .alignment = 8, .format = &judge.format},
        .payloads = payloads_start(&trace, MIB),
        .done = 1};
    judge.arena.mailbox->done = reports[_i].done;
    judge.arena.mailbox->heap.size = reports[_i].heap_size;
    Failure failure;
    ck_assert(replay_judge(&replay, 2, DEPTH_ADDRESSES, &failure) == reports[_i].believed);
    payloads_free(&replay.payloads);
    arena_destroy(&judge.arena);
    trace_free(&trace);
}

void add_replay_tests(TCase *tests) {
    add_table_test(tests, an_impossible_report_from_the_worker_fails, reports);
}
