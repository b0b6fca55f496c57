/* A worker can die of the machine too: a limit, a mount option, a compiler that builds what
 * cannot be loaded. So a death counts only once an allocator has lived through the same steps:
 * the student's own in another run, or else one of ours. */
#include "judge/check/check.h"

#include <signal.h>
#include <stdlib.h>

#include "common/base/memory.h"

void fates_note(Fates *fates, const Replay *ended) {
    const Worker *worker = &ended->worker;
    if (worker->state == WORKER_READY) {
        fates_add(fates, &(Fates){.largest_survived = ended->largest_heap});
        return;
    }
    bool used_a_bad_address = worker_crash_info(worker).signal == SIGSEGV;
    bool is_odd = !used_a_bad_address && worker->state != WORKER_HUNG;
    fates_add(fates, &(Fates){true, is_odd, .largest_at_death = ended->largest_heap});
}

void fates_add(Fates *fates, const Fates *more) {
    fates->saw_a_death |= more->saw_a_death;
    fates->saw_an_odd_death |= more->saw_an_odd_death;
    fates->largest_at_death = larger(fates->largest_at_death, more->largest_at_death);
    fates->largest_survived = larger(fates->largest_survived, more->largest_survived);
}

bool fates_are_in_doubt(const Fates *fates) {
    bool has_gone_further = fates->largest_survived > fates->largest_at_death;
    return fates->saw_an_odd_death || (fates->saw_a_death && !has_gone_further);
}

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
    text_free(&result.output.tail);
    trace_free(&entry.trace);
    free(ours.library);
}
