#include "mdriver/report/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "mdriver/explain/explain.h"

#define OUTPUT_LINES_SHOWN 4
#define FEW_REQUESTS 20

/* NULL if the result is that of a trace. */
static const SituationResult *situation_of(const Grading *grading, const TraceResult *result) {
    const SituationResults *all = &grading->found.situations;
    for (size_t i = 0; i < all->count; i++) {
        if (&all->results[i].shown == result) {
            return &all->results[i];
        }
    }
    return NULL;
}

const char *name_to_type(const TraceResult *result) {
    return result->entry->from_course ? result->entry->name : result->entry->path;
}

static void print_heading(const Grading *grading, const TraceResult *result) {
    const Failure *failure = &result->failure;
    const SuiteEntry *entry = result->entry;
    print_label(COLOUR_RED, "FAIL");
    if (failure->op == 0) {
        printf("  %s, before the first request: %s", entry->name, failure->call);
    } else if (situation_of(grading, result) != NULL && result->tested_call == 0) {
        printf("  %s: %s", entry->name, failure->call);
    } else if (is_recipe(entry->path) || result->tested_call != 0) {
        /* Its lines are not in any file. */
        printf("  %s, request %zu: %s", entry->name, failure->op, failure->call);
    } else {
        printf("  %s, request %zu (trace line %u): %s", entry->name, failure->op,
               failure->trace_line, failure->call);
    }
    printf("  [%s]\n\n", failure_kind(failure));
}

void print_last_output(const Output *output) {
    const char *start = text_string(&output->tail);
    const char *from = start + output->tail.length;
    for (int lines = 0; lines < OUTPUT_LINES_SHOWN && from > start; lines++) {
        const char *newline = memrchr(start, '\n', (size_t)(from - 1 - start));
        from = newline != NULL ? newline + 1 : start;
    }
    if (*from != '\0') {
        printf("\n  The last that your code printed:\n");
        print_lines("    | ", from, OUTPUT_LINES_SHOWN);
    }
}

void print_command(const Grading *grading, const TraceResult *result, const char *purpose,
                   const char *task, const char *at) {
    char *command = suggest(&grading->setting, task, name_to_type(result), at);
    printf("  %-16s %s\n", purpose, command);
    free(command);
}

Text describe_writes(const Explanation *explanation, const Submission *submission) {
    Text lines = {0};
    int width = 0;
    for (size_t i = 0; i < explanation->write_count; i++) {
        width = (int)larger((size_t)width, strlen(explanation->writes[i].field));
    }
    for (size_t i = 0; i < explanation->write_count; i++) {
        const Write *write = &explanation->writes[i];
        char offset[32] = "";
        if (write->has_offset) {
            bool is_negative = write->offset > SIZE_MAX / 2;
            snprintf(offset, sizeof offset, is_negative ? "-0x%zx" : "0x%zx",
                     is_negative ? -write->offset : write->offset);
        }
        if (write->line == 0) {
            text_add(&lines, "  %s\n", write->field);
        } else {
            Origin origin = source_origin(submission, write->line);
            text_add(&lines, "%c %s:%-4u %-8s %-*s  %s%s\n", write->is_wrong ? '>' : ' ',
                     origin.name, origin.line, offset, width, write->field, write->change,
                     write->is_wrong ? "  <- wrong" : "");
        }
    }
    return lines;
}

void print_explanation(const Explanation *explanation) {
    if (explanation->story.length > 0) {
        print_paragraph(2, "%s", explanation->story.bytes);
        print_lines("    ", explanation->quote.bytes, SIZE_MAX);
        printf("\n");
    }
    if (explanation->gap.length > 0) {
        print_paragraph(2, "The line is not known: %s.", explanation->gap.bytes);
    }
}

static void print_evidence(const Grading *grading, const Failure *failure,
                           const Explanation *explanation) {
    if (explanation->drawing.length > 0) {
        print_lines("    ", explanation->drawing.bytes, SIZE_MAX);
        printf("\n");
    }
    if (explanation->write_count > 0) {
        Text writes = describe_writes(explanation, &grading->submission);
        printf("  What %s wrote:\n",
               explanation->earlier.length > 0 ? explanation->earlier_call : failure->call);
        print_lines("  ", writes.bytes, SIZE_MAX);
        printf("\n");
        text_free(&writes);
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
    printf("    printf '");
    for (; *requests != '\0'; requests++) {
        if (*requests == '\n') {
            printf("\\n");
        } else {
            putchar(*requests);
        }
    }
    char *command = suggest(&grading->setting, "check", "small.trace", NULL);
    printf("' > small.trace\n    %s\n", command);
    free(command);
}

static void print_commands(const Grading *grading, const TraceResult *result) {
    if (grading->has_secret_seed && is_recipe(result->entry->path)) {
        print_small_trace(grading);
        return;
    }
    if (result->failure.while_timed || result->failure.fault == FAULT_TOO_SLOW) {
        print_command(grading, result, "Run it alone:", "grade", NULL);
        return;
    }
    if (result->failure.op > FEW_REQUESTS) {
        print_command(grading, result, "Cut it down:", "shrink", NULL);
    }
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    char *at = explanation->earlier.length > 0 ? format("%zu", explanation->earlier_op) : NULL;
    if (grading->is_native) {
        print_command(grading, result, "Step through it:", "debug", at);
    }
    free(at);
    print_command(grading, result, "See the heap:", "view", NULL);
}

static void print_earlier_request(const TraceResult *result, const Explanation *explanation) {
    bool has_earlier = explanation->earlier.length > 0;
    if (has_earlier) {
        print_paragraph(2, "The damage was done earlier, by request %zu: %s. %s",
                        explanation->earlier_op, explanation->earlier_call,
                        explanation->earlier.bytes);
    } else if (result->tested_call != 0) {
        print_paragraph(
            2,
            "This situation is about request %zu. The later ones only use the heap that it left.",
            result->tested_call);
    }
    print_paragraph(2, "%s", explanation->format.text);
    if (has_earlier || result->tested_call != 0 || explanation->format.text[0] != '\0') {
        printf("\n");
    }
}

static void print_in_full(const Grading *grading, const TraceResult *result) {
    const Failure *failure = &result->failure;
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    print_heading(grading, result);
    print_paragraph(2, "%s", text_string(&explanation->preface));
    print_paragraph(2, "%s", failure->message);
    if (failure->approximate) {
        print_paragraph(
            2, "It did not fail the same way twice, so an earlier request may be to blame.");
    }
    printf("\n");
    print_earlier_request(result, explanation);
    print_evidence(grading, failure, explanation);
    bool said_more = *hint_for(failure) != '\0' || explanation->warning != NULL;
    if (*hint_for(failure) != '\0') {
        print_paragraph(2, "Likely cause: %s", hint_for(failure));
    }
    if (explanation->warning != NULL) {
        printf("  The compiler warns about this code:\n");
        print_lines("    ", explanation->warning, 1);
    }
    if (grading->found.trace_count != 1) {
        print_last_output(&result->output);
    }
    printf("%s", said_more || result->output.total > 0 ? "\n" : "");
    print_commands(grading, result);
}

static RequestKind function_at_fault(const Grading *grading, const TraceResult *result) {
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    size_t op = explanation->earlier.length > 0 ? explanation->earlier_op : result->failure.op;
    return result->entry->trace.requests[op].kind;
}

static bool is_unwritten(const Grading *grading, const TraceResult *result) {
    const SituationResult *situation = situation_of(grading, result);
    return situation != NULL && situation->mark.is_unwritten;
}

/* For two failing situations, of which `earlier` comes first in the table. */
static bool is_better_to_show(const SituationResult *later, const SituationResult *earlier,
                              Layout layout) {
    bool is_mended = later->entry.trace.mend_count > 0;
    if (layout == LAYOUT_ANY && is_mended != (earlier->entry.trace.mend_count > 0)) {
        return !is_mended;
    }
    if (later->mark.is_doubtful != earlier->mark.is_doubtful) {
        return earlier->mark.is_doubtful;
    }
    bool is_same_function = later->situation->function == earlier->situation->function;
    if (layout == LAYOUT_ANY && !is_same_function) {
        /* Growing the heap often runs the code of mm_free too, which shows its faults more plainly.
         */
        ptrdiff_t id = earlier->situation - situations;
        return id >= MALLOC_GROW_EXACT && id <= MALLOC_GROW_MERGE;
    }
    if (!is_same_function) {
        return false;
    }
    bool has_line = later->shown.failure.source.line != 0;
    if (has_line != (earlier->shown.failure.source.line != 0)) {
        return has_line;
    }
    bool fails_twice_as_often =
        later->mark.failed * earlier->mark.cases > 2 * earlier->mark.failed * later->mark.cases;
    return layout == LAYOUT_BLOCKINFO && fails_twice_as_often;
}

/* Students may write the functions in any order, so one that has been begun comes first. */
static const SituationResult *leading_situation(const SituationResults *all, Layout layout) {
    const SituationResult *leading = NULL;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        bool is_begun = !one->mark.is_unwritten && one->situation->function != REQUEST_REALLOC;
        if (one->shown.verdict != TRACE_FAILED || !is_begun ||
            one->situation->extra != EXTRA_NONE) {
            continue;
        }
        if (leading == NULL || is_better_to_show(one, leading, layout)) {
            leading = one;
        }
    }
    return leading;
}

const TraceResult *leading_failure(const Grading *grading) {
    const Explanations *all = &grading->explanations;
    for (size_t i = 0; i < all->count; i++) {
        if (all->items[i].result->failure.op == 0) {
            return all->items[i].result; /* Everything else comes after mm_init. */
        }
    }
    const SituationResult *situation =
        leading_situation(&grading->found.situations, grading->config.layout);
    if (situation != NULL) {
        return &situation->shown;
    }
    for (size_t i = 0; i < all->count; i++) {
        if (!all->items[i].result->entry->trace.uses_realloc) {
            return all->items[i].result; /* mm_realloc may only suffer from this. */
        }
    }
    return all->count > 0 ? all->items[0].result : NULL;
}

static bool ran_inside(const Explanation *explanation, RequestKind function) {
    for (size_t i = 0; i < explanation->calls.count; i++) {
        if (strcmp(explanation->calls.places[i].function,
                   request_function(&(Request){.kind = function})) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_about_the_result(const Failure *failure) {
    return failure->suspect_count == 0 || failure->fault == FAULT_BLOCK_TOO_SMALL;
}

/* Whether fixing `known` may well fix `other`, which is a failure of another function. */
static bool may_share_cause(const Grading *grading, const TraceResult *known,
                            const TraceResult *other) {
    RequestKind function = function_at_fault(grading, known);
    const SourcePlace *place = &other->failure.source;
    if (function == REQUEST_INIT || place->line == known->failure.source.line ||
        ran_inside(explanation_of(&grading->explanations, other), function)) {
        return true;
    }
    /* mm_realloc calls the other two, and works with what mm_malloc returns. */
    return function_at_fault(grading, other) == REQUEST_REALLOC &&
           (is_unwritten(grading, known) || strcmp(place->function, "mm_realloc") != 0 ||
            (function == REQUEST_MALLOC && is_about_the_result(&known->failure)));
}

static void print_other(const Grading *grading, const TraceResult *result) {
    const Failure *failure = &result->failure;
    char *command = suggest(&grading->setting, "check", name_to_type(result), NULL);
    const SituationResult *situation = situation_of(grading, result);
    bool is_extra = situation != NULL && situation->situation->extra != EXTRA_NONE;
    printf("  %s also fails, with %s",
           is_extra ? situation_function(situation->situation)
                    : request_function(&(Request){.kind = function_at_fault(grading, result)}),
           failure_kind(failure));
    if (failure->source.line != 0) {
        Origin origin = source_origin(&grading->submission, failure->source.line);
        printf(" at %s:%u", origin.name, origin.line);
    }
    printf(":\n    %s\n", command);
    free(command);
}

/* One mistake fails in many ways, so only the first failure of each function is looked at. */
static void print_others(const Grading *grading, const TraceResult *leading) {
    const TraceResult *firsts[REQUEST_INIT + 1] = {NULL};
    firsts[function_at_fault(grading, leading)] = leading;
    for (size_t i = 0; i < grading->explanations.count; i++) {
        const TraceResult *result = grading->explanations.items[i].result;
        if (firsts[function_at_fault(grading, result)] == NULL) {
            firsts[function_at_fault(grading, result)] = result;
        }
    }
    for (RequestKind function = 0; function <= REQUEST_INIT; function++) {
        const TraceResult *first = firsts[function];
        bool is_new = first != NULL && first != leading && !is_unwritten(grading, first) &&
                      !may_share_cause(grading, leading, first);
        for (RequestKind earlier = 0; is_new && earlier < function; earlier++) {
            is_new = firsts[earlier] == NULL || !may_share_cause(grading, firsts[earlier], first);
        }
        if (is_new) {
            printf("\n");
            print_other(grading, first);
        }
    }
}

void print_failures(const Grading *grading) {
    const TraceResult *leading = leading_failure(grading);
    if (leading != NULL) {
        print_in_full(grading, leading);
        print_others(grading, leading);
        printf("\n");
    }
}
