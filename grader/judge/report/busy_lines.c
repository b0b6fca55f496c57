/* Says where the time goes: which lines run most often in a trace. */
#include "judge/report/report.h"

#define BUSIEST_SHOWN 3

/* The busiest line that ranks below `above`, or NULL. Of two that tie, the earlier ranks higher. */
static const LineCount *next_busiest(const LineCounts *counts, const LineCount *above) {
    const LineCount *best = NULL;
    for (const LineCount *line = counts->lines; line < counts->lines + counts->line_count; line++) {
        bool is_below = above == NULL || line->runs < above->runs ||
                        (line->runs == above->runs && line > above);
        if (is_below && line->runs > (best != NULL ? best->runs : 0)) {
            best = line;
        }
    }
    return best;
}

static void print_busy_line(const Grading *grading, const Trace *trace, const LineCount *line) {
    size_t calls = 0;
    for (size_t i = 0; i <= grading->counts.requests; i++) {
        calls += trace->requests[i].kind == line->kind ? 1 : 0;
    }
    double each = (double)(line->turns > 0 ? line->turns : line->runs_in_kind) / (double)calls;
    Origin origin = source_origin(&grading->submission, line->place.line);
    print_paragraph(4, "%s:%u, in %s: this %s %.*f times for each %s.", origin.name, origin.line,
                    line->place.function, line->turns > 0 ? "loop goes round" : "line runs",
                    each < 10 ? 1 : 0, each, request_function(&(Request){.kind = line->kind}));
}

void print_busiest_lines(const Grading *grading, const Trace *trace) {
    const LineCounts *counts = &grading->counts;
    if (counts->requests == 0) {
        return;
    }
    print_paragraph(
        2,
        "Where the time goes: %s%zu requests ran %zu lines, or %.1f each. That count is "
        "the same in every run, and earns no points. The busiest lines:",
        counts->requests < trace->length - 1 ? "the first " : "", counts->requests, counts->total,
        (double)counts->total / (double)counts->requests);
    const LineCount *line = NULL;
    for (size_t i = 0; i < BUSIEST_SHOWN && (line = next_busiest(counts, line)) != NULL; i++) {
        print_busy_line(grading, trace, line);
    }
    say("\n");
}
