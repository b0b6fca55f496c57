#include "mdriver/report/report.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "host/guards.h"
#include "mdriver/explain/explain.h"
#include "mdriver/report/internal.h"

#define ERROR_LINES_SHOWN 20
#define WARNING_LINES_SHOWN 8

static size_t count_verdict(const Grading *grading, TraceVerdict verdict) {
    size_t count = 0;
    for (size_t i = 0; i < grading->found.trace_count; i++) {
        count += grading->found.traces[i].verdict == verdict;
    }
    return count;
}

static void print_diagnostics(const char *diagnostics, size_t most) {
    size_t left_over = print_lines("", diagnostics, most);
    if (left_over > 0) {
        printf("(and %zu more line%s from the compiler)\n", left_over, plural(left_over));
    }
    printf("%s", *diagnostics != '\0' ? "\n" : "");
}

/* For an undefined function, shows the compiler's warning too: it often names the header. */
static void print_undeclared(const char *from, const char *until) {
    size_t shown = 0;
    for (const char *at = from; at < until && shown < WARNING_LINES_SHOWN;
         at += strcspn(at, "\n") + 1) {
        char *line = copy_line(at);
        if (strstr(line, "implicit-function-declaration") != NULL ||
            strstr(line, "#include <") != NULL) {
            printf("%s\n", line);
            shown++;
        }
        free(line);
    }
}

static void print_rejection(const Grading *grading) {
    const Failure *failure = &grading->failure;
    const char *diagnostics = text_string(&grading->submission.diagnostics);
    /* Print from the error on, so that earlier warnings do not push it off the screen. */
    const char *error = strstr(diagnostics, failure->message);
    if (error != NULL && strstr(failure->message, "undefined reference") != NULL) {
        print_undeclared(diagnostics, error);
    }
    print_diagnostics(error != NULL ? error : diagnostics, ERROR_LINES_SHOWN);
    print_label(COLOUR_RED, "REJECTED");
    printf("  [%s]\n\n", failure_kind(failure));
    if (error != NULL) {
        print_paragraph(2, "%s does not compile.", grading->submission.path);
    } else {
        print_paragraph(2, "%s", failure->message);
    }
    print_paragraph(2, "%s", hint_for(failure));
    if (!grading->unscored) {
        printf("\nScore: 0/%g\n", grading->score.max_score);
    }
}

static void print_next(const Grading *grading, const char *words, const char *task,
                       const char *trace) {
    char *command = suggest(&grading->setting, task, trace, NULL);
    printf("%s %s\n", words, command);
    free(command);
}

static void print_output(const Grading *grading) {
    const TraceResult *only = grading->found.trace_count == 1 ? grading->found.traces : NULL;
    if (only != NULL && only->output.total > 0) {
        printf("Your code printed%s:\n", only->output.total > OUTPUT_KEPT ? ", at the end" : "");
        print_lines("  | ", text_string(&only->output.tail), SIZE_MAX);
        printf("\n");
    }
}

static void print_debugging(const Grading *grading) {
    const Debugging *debugging = &grading->debugging;
    if (debugging->what == NULL) {
        return;
    }
    Origin origin = source_origin(&grading->submission, debugging->place.line);
    print_paragraph(
        2, "Debugging is left in: %s:%u, in %s, %s. %s", origin.name, origin.line,
        debugging->place.function, debugging->what,
        grading->was_silenced
            ? "That is so slow that the workloads ran without it, and speed earns nothing."
            : "That costs speed, so take it out before you hand in.");
    printf("\n");
}

static void print_exam(const Grading *grading) {
    const Exam *exam = &grading->found.exam;
    Text feedback = {0};
    describe_exam(exam, grading->unscored && exam->caught > 0, &feedback);
    if (feedback.length > 0) {
        print_paragraph(2, "%s", feedback.bytes);
        print_last_output(&exam->alarm.output);
        printf("\n");
        print_explanation(&grading->false_alarm);
    } else if (grading->unscored && exam->outcome == EXAM_HELD &&
               grading->verdict == VERDICT_PASS) {
        printf("  mm_check catches all %zu kinds of damage.\n\n", exam->asked);
    }
    text_free(&feedback);
}

/* Goes by size 0. The kit's trace for that also passes NULL. */
static bool tests_special_reallocs(const TraceSuite *suite) {
    for (const SuiteEntry *entry = suite->entries; entry < suite->entries + suite->count; entry++) {
        for (size_t i = 0; entry->trace.uses_realloc && i < entry->trace.length; i++) {
            const Request *request = &entry->trace.requests[i];
            if (request->kind == REQUEST_REALLOC && request->size == 0) {
                return true;
            }
        }
    }
    return false;
}

/* A pass must not seem to promise more than was tested. */
static void print_what_is_left_out(const Grading *grading) {
    bool is_whole_course = grading->with_situations && grading->only_situation == NULL;
    if (grading->verdict != VERDICT_PASS || !is_whole_course) {
        return;
    }
    bool has_realloc = grading->submission.has_realloc && grading->config.realloc == SWITCH_ON;
    if (has_realloc && !tests_special_reallocs(&grading->suite)) {
        print_paragraph(2,
                        "Not tested by this course's traces: mm_realloc with NULL or with size 0.");
    }
    if (grading->workloads_left_out) {
        print_paragraph(2, "Not run: the long workloads. They must pass too, when you grade.");
    }
}

static void print_notices(const Grading *grading) {
    for (Guard guard = 0; guard < GUARD_COUNT; guard++) {
        if (!guard_works(guard) && !grading->for_sending) {
            print_paragraph(
                0,
                "Notice: the %s guard does not work here, so %s. Grade only files that you trust.",
                guard_name(guard), guard_risk(guard));
        }
    }
    if (grading->steadiness.unsettled) {
        print_paragraph(0,
                        "Notice: after %zu rounds, the timing still differs from itself by %.0f%%. "
                        "The machine is busy, or the traces are too short to time well.",
                        grading->steadiness.rounds, 100 * grading->steadiness.noise);
    } else if (grading->steadiness.was_busy) {
        print_paragraph(0, "Notice: the machine was busy, so the speed may be off by about 10%%.");
    }
}

static void print_last_line(const Grading *grading) {
    bool passed = grading->verdict == VERDICT_PASS;
    size_t skipped = count_verdict(grading, TRACE_SKIPPED);
    print_label(passed ? COLOUR_GREEN : COLOUR_RED, passed ? "PASS" : "FAIL");
    size_t traces = grading->found.trace_count;
    size_t tried = grading->found.situations.count;
    printf("  ");
    if (tried > 0) {
        printf("%zu of %zu situation%s%s", count_situations(grading, TRACE_PASSED), tried,
               plural(tried), traces > 0 ? " and " : "");
    }
    if (traces > 0) {
        printf("%zu of %zu trace%s", count_verdict(grading, TRACE_PASSED), traces, plural(traces));
    }
    printf(" %s", traces + tried == 1 ? "passes" : "pass");
    if (skipped > 0) {
        printf("; %zu need mm_realloc", skipped);
    }
    if (grading->unscored && passed && grading->found.trace_count > 1) {
        print_next(grading, ". Next:", "grade", NULL);
    } else if (grading->unscored) {
        printf(".\n");
    } else if (grading->score.unknown_points > 0) {
        printf(".\n");
        print_paragraph(0,
                        "There is no total here. Speed is measured only on Linux, and %g more "
                        "points depend on it.",
                        grading->score.unknown_points);
    } else {
        printf(".  Score: %g/%g\n", grading->score.score, grading->score.max_score);
    }
}

void terminal_report(const Grading *grading) {
    if (grading->verdict == VERDICT_ERROR) {
        Text message = {0};
        text_append_printable(&message, grading->failure.message, strlen(grading->failure.message));
        fprintf(stderr, "error: %s\n%s", text_string(&message),
                grading->unscored ? "" : "Nothing was graded.\n");
        text_free(&message);
        return;
    }
    if (grading->verdict == VERDICT_REJECTED) {
        print_rejection(grading);
        return;
    }
    print_diagnostics(text_string(&grading->submission.diagnostics), WARNING_LINES_SHOWN);
    if (grading->found.trace_count + grading->found.situations.count == 0) {
        printf("%s compiles.", grading->submission.path);
        print_next(grading, " Next:", "check", NULL);
        return;
    }
    print_situations(grading, !grading->unscored);
    print_output(grading);
    if (grading->verdict == VERDICT_FAIL) {
        print_failures(grading);
    }
    if (grading->verdict == VERDICT_PASS || grading->for_sending) {
        print_workloads(grading);
    }
    if (grading->found.trace_count == 1 && grading->found.traces->verdict == TRACE_PASSED) {
        print_usage(grading->found.traces, &grading->growth);
    }
    print_parts(grading);
    print_debugging(grading);
    /* An mm_check that is not written yet is not worth a word while the allocator fails. */
    const Exam *exam = &grading->found.exam;
    if (grading->verdict == VERDICT_PASS || exam->caught > 0 || exam->outcome == EXAM_FALSE_ALARM) {
        print_exam(grading);
    }
    print_notices(grading);
    print_situation_totals(grading);
    print_what_is_left_out(grading);
    print_last_line(grading);
}
