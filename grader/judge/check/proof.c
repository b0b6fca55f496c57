/* Runs a tiny allocator of our own. A worker can die of the machine too: a limit, a mount option, a
 * compiler that builds what cannot be loaded. So a death counts only once an allocator has lived
 * through the same steps: the student's own in another run, or else one of ours. */

#include "common/base/memory.h"
#include "judge/check/check.h"

Trace proof_trace(size_t size) {
    Trace trace = trace_start();
    uint32_t slot = trace_add_malloc(&trace, size);
    trace_add(&trace, (Request){.kind = REQUEST_FREE, .slot = slot}, 0);
    return trace;
}

void judge_prove(Judge *judge, size_t heap_size) {
    compiler_prove(judge->kit);
    judge_stop_spare_worker(judge);
    Config config = *judge->config;
    config.layout = LAYOUT_ANY;
    config.time_limit = 60;
    Submission ours = {.library = build_product(BUILD_PROOF, ".so"), .list_count = 1};
    Judge prover = {&config, judge->kit, &ours, .arena = judge->arena};
    SuiteEntry entry = {.trace = proof_trace(larger(heap_size, KIB) / KIB * KIB)};
    TraceResult result = {.entry = &entry};
    judge_trace(&prover, &result);
    if (result.verdict != TRACE_PASSED) {
        fatal("even a tiny allocator of our own fails on this machine, when it is built with '%s'. "
              "Check CC, TMPDIR and ulimit -a.\n%.300s\n%.500s",
              judge->kit->compiler, result.failure.message, text_string(&result.output.tail));
    }
    judge_stop_spare_worker(&prover);
}
