/* Finds lines that have to do with mm_check, and with other debugging. */
#include "judge/explain/internal.h"

#include <stdlib.h>

Explanation explain_false_alarm(Judge *judge, const Exam *exam) {
    Explanation out = {0};
    Symbols symbols;
    if (symbols_open(&symbols, judge) && exam->alarm.answer != ANSWER_CHANGED_HEAP) {
        Chain chain = exam_trace_false_alarm(judge, &exam->alarm, symbols.library);
        if (exam->alarm.answer == ANSWER_BROKEN) {
            chain = returning_place(&symbols, &chain, "mm_check");
        }
        out.calls = symbols_calls(&symbols, &chain);
    }
    if (out.calls.count > 0) {
        text_add(&out.story, exam->alarm.answer == ANSWER_BROKEN ? "It returned from here:"
                                                                 : "It had got as far as here:");
        quote_calls(judge->submission, &out);
    }
    symbols_close(&symbols);
    return out;
}

Debugging explain_debugging(Judge *judge, const TraceResult results[], size_t count) {
    static const char *const deeds[] = {"calls mm_check", "calls mm_checkheap",
                                        "calls examine_heap", "prints"};
    Debugging found = {0};
    Symbols symbols;
    Recording *recording = allocate(1, sizeof *recording);
    bool built = symbols_open(&symbols, judge);
    for (size_t i = 0; built && found.what == NULL && i < count; i++) {
        Job job = judge_job(judge, &results[i].entry->trace);
        job.library = symbols.library;
        Replay replay;
        replay_start(&replay, judge, &job);
        worker_start_recording(&replay.worker, EVERY_REQUEST, STOP_AT_DEBUGGING);
        if (results[i].verdict == TRACE_PASSED) {
            replay_advance(&replay, smaller(job.trace->length, SHORT_TRACE), DEPTH_ADDRESSES,
                           &(Failure){0});
        }
        worker_take_recording(&replay.worker, recording);
        Entry entry = recording->debugging;
        replay_stop(&replay, NULL);
        Calls calls = symbols_calls(&symbols, &entry.chain);
        size_t caller = entry.helper == HELPER_PRINT ? 0 : 1;
        if (entry.helper >= HELPER_CHECK && entry.helper <= HELPER_PRINT && caller < calls.count) {
            found = (Debugging){deeds[entry.helper - HELPER_CHECK], calls.places[caller]};
        }
    }
    symbols_close(&symbols);
    free(recording);
    return found;
}
