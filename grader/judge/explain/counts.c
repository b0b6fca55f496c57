/* Counts how often each line runs in a trace. No clock has a say, so the counts repeat exactly. */
#include "judge/explain/evidence.h"

/* A slow allocator is counted only on the start of the trace, so that nobody waits for long. */
#define MOST_STEPS 30000000
#define REQUESTS_AT_A_TIME 100

static size_t take_counts(const Replay *replay, StepCount counts[COUNTED_STEPS]) {
    size_t total = 0;
    worker_take_counts(&replay->worker, counts);
    for (size_t i = 0; i < COUNTED_STEPS; i++) {
        total += counts[i].runs;
    }
    return total;
}

/* A line counts as often as its busiest statement. */
static void add_to_line(const Code *code, const StepCount counts[], const StepCount *one,
                        LineCounts *found) {
    size_t runs = 0;
    for (size_t i = 0; i < COUNTED_STEPS; i++) {
        runs += counts[i].site == one->site ? counts[i].runs : 0;
    }
    SourcePlace place = place_at(code, one->site);
    LineCount *line = &found->lines[place.line];
    if (runs > line->runs || (runs == line->runs && one->runs > line->runs_in_kind)) {
        bool is_loop = token_is_among(token_at_site(code, one->site), "while ;");
        found->total += runs - line->runs;
        *line = (LineCount){place, runs, one->kind % (REQUEST_INIT + 1), one->runs,
                            is_loop ? one->times_true : 0};
    }
}

LineCounts explain_counts(Judge *judge, const Trace *trace) {
    const char *library = traced_library(judge);
    if (library == NULL) {
        return (LineCounts){0};
    }
    const Code *code = code_of(judge);
    LineCounts found = {.line_count = place_at(code, SIZE_MAX).line + 1};
    found.lines = allocate(found.line_count, sizeof *found.lines);
    StepCount *counts = allocate(COUNTED_STEPS, sizeof *counts);
    Replay replay;
    judge->waits_for_tracing = true;
    replay_traced(&replay, judge, trace, library);
    worker_start_counting(&replay.worker);
    bool has_passed = true;
    while (has_passed && take_counts(&replay, counts) < MOST_STEPS && replay.done < trace->length) {
        has_passed =
            replay_up_to(&replay, smaller(replay.done + REQUESTS_AT_A_TIME, trace->length));
    }
    found.requests = has_passed ? replay.done - 1 : 0;
    replay_stop(&replay, NULL);
    for (size_t i = 0; i < COUNTED_STEPS && has_passed; i++) {
        if (counts[i].runs > 0) {
            add_to_line(code, counts, &counts[i], &found);
        }
    }
    return found;
}
