/* Puts the terminal report together, and shortens it until it fits on the screen. */
#include "judge/report/report.h"

#include <stdio.h>
#include <string.h>

#include "common/host/guards.h"

#define LAST_ROWS 2 /* the verdict, and the line that make adds after a failure */

size_t count_traces(const Grading *grading, TraceVerdict verdict) {
    size_t count = 0;
    for (size_t i = 0; i < grading->found.trace_count; i++) {
        if (grading->found.traces[i].verdict == verdict) {
            count++;
        }
    }
    return count;
}

static void print_next(const Grading *grading, const char *task) {
    say(" Next: %s", suggest(&grading->setting, task, NULL, NULL));
}

static void print_output(const Grading *grading) {
    const TraceResult *only = result_run_alone(grading);
    if (only != NULL && only->output.total > 0) {
        say("Your code printed%s:\n", only->output.total > OUTPUT_KEPT ? ", at the end" : "");
        print_lines("  | ", text_string(&only->output.tail));
        say("\n");
    }
}

static void print_debugging(const Grading *grading) {
    const Debugging *debugging = &grading->debugging;
    if (debugging->what == NULL) {
        return;
    }
    const char *cost = "That costs speed, so take it out before you hand in.";
    if (grading->was_silenced) {
        cost = "That is so slow that the workloads ran without it, and speed earns nothing.";
    }
    Origin origin = source_origin(&grading->submission, debugging->place.line);
    print_paragraph(2, "Debugging is left in: %s:%u, in %s, %s%s. %s", origin.name, origin.line,
                    debugging->place.function, debugging->what, debugging->callee, cost);
}

static void print_need_for_zeros(const Grading *grading) {
    Origin origin = source_origin(&grading->submission, grading->needs_zeros.line);
    if (grading->needs_zeros.line != 0) {
        print_paragraph(2,
                        "This file counts on zeros in fresh memory, which this course allows. With "
                        "junk there, it goes wrong at %s:%u, in %s.",
                        origin.name, origin.line, grading->needs_zeros.function);
    }
}

static void print_checker_failure(const Grading *grading) {
    const Exam *exam = &grading->found.exam;
    print_last_output(&exam->shown.output, OUTPUT_LINES_SHOWN);
    say("\n");
    if (exam->shown.verdict != TRACE_FAILED) {
        return;
    }
    if (exam->outcome == EXAM_HELD) {
        print_paragraph(2, "%s", exam->shown.failure.message);
    }
    print_explanation(explanation_of(&grading->of_checker, &exam->shown));
    if (grading->verdict == VERDICT_PASS && !grading->has_secret_seed) {
        print_command(grading, NULL, "see that heap", "view", NULL);
        say("\n");
    }
}

/* All that there is to say about mm_check. */
static void print_exam(const Grading *grading) {
    const Exam *exam = &grading->found.exam;
    bool in_detail = grading->unscored && exam->caught > 0;
    Text feedback = {0};
    describe_exam(exam, in_detail, &feedback);
    if (feedback.length > 0) {
        print_paragraph(2, "%s", feedback.bytes);
        print_checker_failure(grading);
    } else if (grading->unscored && exam->outcome == EXAM_HELD) {
        say("  mm_check catches all %zu kinds of damage.\n\n", exam->asked);
    }
}

/* While the allocator fails, an mm_check gets a word only if it is begun, and is wrong. */
static void print_exam_beside_failure(const Grading *grading, Brevity brevity) {
    const Exam *exam = &grading->found.exam;
    bool is_false_alarm = exam->outcome == EXAM_FALSE_ALARM;
    bool misses_some = exam->caught > 0 && exam->caught < exam->asked;
    if (!is_false_alarm && !misses_some) {
        return;
    }
    if (brevity < BRIEF_LIST_NAMES) {
        print_exam(grading);
    } else if (is_false_alarm) {
        say("  mm_check does not return 0 on every sound heap. Fix the failure first.\n");
    } else {
        say("  mm_check catches %zu of %zu kinds of damage.\n", exam->caught, exam->asked);
    }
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
    size_t skipped = count_traces(grading, TRACE_SKIPPED);
    if (skipped > 0) {
        print_paragraph(2, "Skipped until mm_realloc is written: %zu trace%s.", skipped,
                        plural(skipped));
    }
    if (!is_whole_course) {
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

static void print_revision(const Config *config) {
    if (config->revision[0] != '\0') {
        print_paragraph(0, "%s, revision %s", config->title, config->revision);
    }
}

static void print_notices(const Grading *grading) {
    print_revision(&grading->config);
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

/* After a failure, all that does not pass is a failure or to do. After a pass, it was skipped. */
static void print_counts(const Grading *grading) {
    size_t situations_run = grading->found.situations.count;
    size_t traces_run = grading->found.trace_count;
    size_t situations_passed = count_situations(grading, TRACE_PASSED);
    size_t traces_passed = count_traces(grading, TRACE_PASSED);
    if (situations_run > 0) {
        say("%zu of %zu situation%s", situations_passed, situations_run, plural(situations_run));
    }
    if (situations_run > 0 && traces_run > 0) {
        say(" and ");
    }
    if (traces_run > 0) {
        say("%zu of %zu trace%s", traces_passed, traces_run, plural(traces_run));
    }
    size_t all = situations_run + traces_run;
    size_t not_passed = all - situations_passed - traces_passed;
    say(all == 1 ? " passes" : " pass");
    if (grading->verdict == VERDICT_PASS && not_passed > 0) {
        say("; %zu skipped", not_passed);
    }
    say(".");
}

static void print_last_line(const Grading *grading) {
    bool passed = grading->verdict == VERDICT_PASS;
    print_label(passed ? COLOUR_GREEN : COLOUR_RED, passed ? "PASS" : "FAIL");
    say("  ");
    print_counts(grading);
    if (grading->unscored) {
        const Exam *exam = &grading->found.exam;
        bool was_examined = exam->outcome != EXAM_NOT_HELD && exam->outcome != EXAM_NO_SOUND_HEAP;
        if (passed && was_examined && exam->caught == 0) {
            say(" mm_check earns nothing yet.");
        } else if (passed && grading->found.trace_count > 1) {
            print_next(grading, "grade");
        }
        say("\n");
    } else if (grading->score.unknown_points > 0) {
        say("\n");
        print_paragraph(0,
                        "There is no total here. Speed is measured only on Linux, and %g more "
                        "points depend on it.",
                        grading->score.unknown_points);
    } else {
        say("  Score: %g/%g\n", grading->score.score, grading->score.max_score);
    }
}

static void print_passing_report(const Grading *grading) {
    print_compiler_warnings(grading, BRIEF_NOT_AT_ALL);
    if (grading->unscored || !every_situation_is_right(grading)) {
        print_situations(grading, BRIEF_NOT_AT_ALL);
        end_paragraph();
    }
    print_situation_notes(grading, BRIEF_NOT_AT_ALL);
    end_paragraph();
    print_output(grading);
    print_workloads(grading);
    if (grading->found.trace_count == 1 && grading->found.traces->verdict == TRACE_PASSED) {
        print_usage(grading->found.traces, &grading->growth);
        print_busiest_lines(grading, &grading->found.traces->entry->trace);
    }
    print_parts(grading, true);
    print_debugging(grading);
    print_need_for_zeros(grading);
    end_paragraph();
    print_exam(grading);
    print_notices(grading);
    print_situation_totals(grading);
    print_what_is_left_out(grading);
    print_last_line(grading);
}

/* ---- A failing report ----
 * The diagnosis comes last, because the end is what stays on the screen. */

static void print_overview(const Grading *grading, Brevity brevity) {
    print_notices(grading);
    print_compiler_warnings(grading, brevity);
    print_situations(grading, brevity);
    print_situation_notes(grading, brevity);
    print_other_failures(grading);
    print_debugging(grading);
    print_exam_beside_failure(grading, brevity);
    end_paragraph();
}

/* The score's rows, and what a trace that runs alone printed, come on top of the screen that is
 * counted. */
static bool fits_on_screen(const Grading *grading, Brevity brevity) {
    Text report = {0};
    Text *outer = say_into(&report);
    print_overview(grading, brevity);
    print_diagnosis(grading, brevity);
    say("\n");
    say_into(outer);
    size_t rows = rows_on_screen(text_string(&report)) + LAST_ROWS;
    text_free(&report);
    return rows <= SCREEN_ROWS;
}

static Brevity choose_brevity(const Grading *grading) {
    if (grading->for_sending) {
        return BRIEF_NOT_AT_ALL; /* It is read in a browser, and the reader cannot ask for more. */
    }
    Brevity brevity = BRIEF_FOLD_PASSES;
    while (brevity < BRIEF_NO_DRAWING && !fits_on_screen(grading, brevity)) {
        brevity++;
    }
    return brevity;
}

static void print_failing_report(const Grading *grading) {
    Brevity brevity = choose_brevity(grading);
    print_overview(grading, brevity);
    print_output(grading);
    if (grading->for_sending) {
        print_workloads(grading);
    }
    print_parts(grading, grading->for_sending);
    print_diagnosis(grading, brevity);
    say("\n");
    print_last_line(grading);
}

static void print_error(const Grading *grading) {
    Text message = {0};
    text_append_printable(&message, grading->failure.message, strlen(grading->failure.message));
    fprintf(stderr, "error: %s\n", text_string(&message));
    if (!grading->unscored) {
        fprintf(stderr, "Nothing was graded.\n");
    }
}

void terminal_report(const Grading *grading) {
    bool only_compiled = count_results(grading) == 0;
    if (grading->verdict == VERDICT_ERROR) {
        print_error(grading);
    } else if (grading->verdict == VERDICT_REJECTED) {
        print_revision(&grading->config);
        print_rejection(grading);
    } else if (only_compiled) {
        print_compiler_warnings(grading, BRIEF_NOT_AT_ALL);
        say("%s compiles.", grading->submission.path);
        print_next(grading, "check");
        say("\n");
    } else if (grading->verdict == VERDICT_PASS) {
        print_passing_report(grading);
    } else {
        print_failing_report(grading);
    }
}
