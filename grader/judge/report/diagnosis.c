/* Prints what went wrong in a failure, and the command to type next. */

#include <ctype.h>
#include <string.h>

#include "common/base/memory.h"
#include "judge/report/report.h"

#define FEW_REQUESTS 20
#define HEADING_INDENT 6
#define QUOTE_INDENT 4

const char *name_to_type(const TraceResult *result) {
    return result->entry->from_course ? result->entry->name : result->entry->path;
}

size_t count_results(const Grading *grading) {
    return grading->found.trace_count + grading->found.situations.count;
}

const TraceResult *result_run_alone(const Grading *grading) {
    const Results *found = &grading->found;
    if (count_results(grading) != 1) {
        return NULL;
    }
    return found->trace_count == 1 ? found->traces : &found->situations.results->shown;
}

static void print_heading(const Grading *grading, const TraceResult *result) {
    const Failure *failure = &result->failure;
    const char *when = format(", request %zu", failure->op);
    if (failure->op == 0) {
        when = ", before the first request";
    } else if (result->tested_call == 0 && situation_of(grading, result) != NULL) {
        when = ""; /* It is the call that the situation tests. */
    } else if (result->tested_call == 0 && !is_recipe(result->entry->path)) {
        when = format("%s (trace line %u)", when, failure->trace_line);
    }
    print_label(COLOUR_RED, "FAIL");
    say("  ");
    print_hanging(HEADING_INDENT, format("%s%s: %s  [%s]", result->entry->name, when, failure->call,
                                         failure_kind(failure)));
    say("\n");
}

void print_last_output(const Output *output, size_t lines) {
    const char *start = text_string(&output->tail);
    const char *end = start + output->tail.length;
    while (end > start && isspace((unsigned char)end[-1])) {
        end--;
    }
    const char *from = end;
    for (size_t i = 0; i < lines && from > start; i++) {
        const char *newline = memrchr(start, '\n', (size_t)(from - 1 - start));
        from = newline != NULL ? newline + 1 : start;
    }
    if (from < end) {
        say("\n  The last that your code printed:\n");
        print_lines("    | ", format("%.*s", (int)(end - from), from));
    }
}

void print_command(const Grading *grading, const TraceResult *result, const char *purpose,
                   const char *task, const char *at) {
    const char *command =
        suggest(&grading->setting, task, result != NULL ? name_to_type(result) : NULL, at);
    const char *line = format("  Next, %s: %s", purpose, command);
    if (rows_on_screen(line) == 1) {
        say("%s\n", line);
    } else {
        say("  Next, %s:\n    %s\n", purpose, command); /* It stays whole, to be pasted. */
    }
}

/* Ends with what was changed, on a line of its own if it would not fit. */
static void print_write(const Write *write, Origin origin, int field_width) {
    const char *offset = "";
    bool is_negative = write->offset > SIZE_MAX / 2;
    if (write->has_offset && is_negative) {
        offset = format("-0x%zx", -write->offset);
    } else if (write->has_offset) {
        offset = format("0x%zx", write->offset);
    }
    const char *place = format("%c %s:%-4u %-7s %-*s", write->is_wrong ? '>' : ' ', origin.name,
                               origin.line, offset, field_width, write->field);
    const char *change = format("%s%s", write->change, write->is_wrong ? "  <- wrong" : "");
    size_t room = SCREEN_COLUMNS - strlen("    ") - strlen(change);
    if (strlen(place) <= room) {
        say("  %s  %s\n", place, change);
    } else {
        say("  %s\n  %*s  %s\n", place, (int)room, "", change);
    }
}

static void print_writes(const Explanation *explanation, const Submission *submission) {
    size_t field_width = 0;
    for (size_t i = 0; i < explanation->write_count; i++) {
        field_width = larger(field_width, strlen(explanation->writes[i].field));
    }
    for (size_t i = 0; i < explanation->write_count; i++) {
        const Write *write = &explanation->writes[i];
        if (write->line == 0) {
            say("    %s\n", write->field);
        } else {
            print_write(write, source_origin(submission, write->line), (int)field_width);
        }
    }
}

/* A place and its code. If the two do not fit side by side, the code goes below. */
static void print_quote(const char *line) {
    const char *gap = strstr(line, ":  ");
    if (gap != NULL && QUOTE_INDENT + strlen(line) > SCREEN_COLUMNS) {
        print_paragraph(QUOTE_INDENT, "%.*s:", (int)(gap - line), line);
        print_long_line(QUOTE_INDENT + 2, gap + strlen(":  "));
    } else {
        print_long_line(QUOTE_INDENT, line);
    }
}

void print_explanation(const Explanation *explanation) {
    for (const char *at = text_string(&explanation->story); *at != '\0'; at = after_line(at)) {
        const char *line = copy_line(at);
        if (starts_with(line, "  ")) {
            print_quote(line + strlen("  "));
        } else {
            print_paragraph(2, "%s", line);
        }
    }
    say("%s", explanation->story.length > 0 ? "\n" : "");
    if (explanation->gap != NULL) {
        print_paragraph(2, "The line is not known: %s.", explanation->gap);
    }
}

static void print_evidence(const Grading *grading, const Failure *failure,
                           const Explanation *explanation, Brevity brevity) {
    if (explanation->drawing.length > 0 && brevity < BRIEF_NO_DRAWING) {
        print_lines("    ", explanation->drawing.bytes);
        say("\n");
    }
    if (explanation->write_count > 0 && brevity < BRIEF_NO_WRITES) {
        say("  What %s wrote:\n",
            explanation->earlier.length > 0 ? explanation->earlier_call : failure->call);
        print_writes(explanation, &grading->submission);
        say("\n");
    }
    print_explanation(explanation);
}

/* The reader lacks the seed, so a command that names the workload would run another trace. */
static void print_small_trace(const Grading *grading) {
    const char *requests = text_string(&grading->small_trace);
    if (*requests == '\0') {
        print_paragraph(2, "This trace was made from a secret seed, and could not be cut down to a "
                           "few requests. Try other seeds, as in make grade SEED=1");
        return;
    }
    print_paragraph(
        2, "This trace was made from a secret seed. This small one fails in the same way:");
    say("    printf '");
    for (; *requests != '\0'; requests = after_line(requests)) {
        say("%s\\n", copy_line(requests));
    }
    say("' > small.trace\n    %s\n", suggest(&grading->setting, "check", "small.trace", NULL));
}

/* Each command leads to the next: a long trace is cut down, and then seen or stepped through. */
static void print_next_command(const Grading *grading, const TraceResult *result) {
    const Failure *failure = &result->failure;
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    if (grading->has_secret_seed && is_recipe(result->entry->path)) {
        print_small_trace(grading);
    } else if (failure->while_timed || failure->fault == FAULT_TOO_SLOW) {
        print_command(grading, result, "run it alone", "grade", NULL);
    } else if (failure->op > FEW_REQUESTS && !grading->was_shrunk) {
        print_command(grading, result, "cut it down", "shrink", NULL);
    } else if (result_run_alone(grading) != NULL && grading->is_native) {
        const char *at =
            explanation->earlier.length > 0 ? format("%zu", explanation->earlier_op) : NULL;
        print_command(grading, result, "step through it", "debug", at);
    } else {
        print_command(grading, result, "see the heap", "view", NULL);
    }
}

/* Says which request all that follows is about, if it is not simply the one that failed. */
static void print_context(const TraceResult *result, const Explanation *explanation) {
    if (explanation->earlier.length > 0) {
        print_paragraph(2, "The damage was done earlier, by request %zu: %s. %s",
                        explanation->earlier_op, explanation->earlier_call,
                        explanation->earlier.bytes);
    } else if (result->tested_call != 0) {
        print_paragraph(
            2,
            "This situation is about request %zu. The later ones only use the heap that it left.",
            result->tested_call);
    }
    print_paragraph(2, "%s", format_in_words(&explanation->format));
    end_paragraph();
}

static void print_cause(const Grading *grading, const TraceResult *result, Brevity brevity) {
    const char *hint = hint_for(&result->failure);
    const char *warning = explanation_of(&grading->explanations, result)->warning;
    bool has_cause = *hint != '\0' || warning != NULL;
    if (*hint != '\0') {
        print_paragraph(2, "Likely cause: %s", hint);
    }
    if (warning != NULL) {
        say("  The compiler warns about this code:\n");
        print_long_line(4, warning);
    }
    /* For one trace, all that it printed stands above. */
    if (result_run_alone(grading) == NULL) {
        print_last_output(&result->output, brevity < BRIEF_NO_WRITES ? OUTPUT_LINES_SHOWN : 1);
    }
    if (has_cause || result->output.total > 0) {
        say("\n");
    }
}

void print_failure(const Grading *grading, const TraceResult *result, Brevity brevity) {
    const Failure *failure = &result->failure;
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    print_heading(grading, result);
    print_paragraph(2, "%s", text_string(&explanation->preface));
    print_paragraph(2, "%s", failure->message);
    if (failure->approximate) {
        print_paragraph(
            2, "It did not fail the same way twice, so an earlier request may be to blame.");
    }
    say("\n");
    print_context(result, explanation);
    print_evidence(grading, failure, explanation, brevity);
    print_cause(grading, result, brevity);
}

void print_diagnosis(const Grading *grading, Brevity brevity) {
    const TraceResult *result = leading_failure(grading);
    if (result != NULL) {
        print_failure(grading, result, brevity);
        print_next_command(grading, result);
    }
}

static const char *name_of_function_at_fault(const Grading *grading, const TraceResult *result) {
    const SituationResult *situation = situation_of(grading, result);
    if (situation != NULL && situation->situation->optional_part != OPTIONAL_NONE) {
        return situation_function(situation->situation);
    }
    return request_function(&(Request){.kind = function_at_fault(grading, result)});
}

void print_other_failures(const Grading *grading) {
    for (RequestKind function = 0; function <= REQUEST_INIT; function++) {
        const TraceResult *other = other_failure(grading, function);
        if (other == NULL) {
            continue;
        }
        unsigned line = other->failure.source.line;
        Origin origin = source_origin(&grading->submission, line);
        const char *place = line != 0 ? format(" at %s:%u", origin.name, origin.line) : "";
        print_paragraph(2, "%s also fails, in %s%s  [%s]",
                        name_of_function_at_fault(grading, other), other->entry->name, place,
                        failure_kind(&other->failure));
    }
}
