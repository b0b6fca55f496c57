/* Finds debugging that is left in: a line that prints, or calls a function that checks the heap. */
#include "judge/explain/evidence.h"

/* Debugging that costs any time is in nearly every request. */
#define REQUESTS_WATCHED 100

/* A checker that is switched off reads nothing of the heap, and costs nothing. */
static Debugging debugging_in(const Evidence *evidence) {
    FOR_EACH_EVENT(event, evidence) {
        bool reads_heap =
            event->kind == EVENT_LOAD && heap_is_near(&evidence->heap, event->address);
        const Event *checker = NULL;
        for (const Event *call = reads_heap || event->kind == EVENT_PRINT ? event : NULL;
             call != NULL; call = call_around(evidence, call)) {
            checker = is_for_debugging(helper_called(evidence, call)) ? call : checker;
        }
        if (checker != NULL) {
            return (Debugging){"calls ", helper_name(helper_called(evidence, checker)),
                               place_at(evidence->code, checker->site)};
        }
        if (event->kind == EVENT_PRINT) {
            return (Debugging){"prints", "", place_at(evidence->code, event->site)};
        }
    }
    return (Debugging){0};
}

Debugging explain_debugging(Judge *judge, const TraceResult results[], size_t count) {
    Debugging found = {0};
    Evidence *evidence = allocate(1, sizeof *evidence);
    const char *library = traced_library(judge);
    for (size_t i = 0; library != NULL && found.what == NULL && i < count; i++) {
        const Trace *trace = &results[i].entry->trace;
        if (results[i].verdict != TRACE_PASSED) {
            continue;
        }
        Replay replay;
        replay_traced(&replay, judge, trace, library);
        worker_start_recording(&replay.worker, EVERY_REQUEST, false);
        replay_up_to(&replay, smaller(trace->length, REQUESTS_WATCHED));
        evidence->code = code_of(judge);
        evidence_take_events(evidence, &replay);
        replay_finish(&replay, NULL);
        found = debugging_in(evidence);
    }
    judge_stop_spare_worker(judge);
    return found;
}
