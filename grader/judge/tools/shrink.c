/* make shrink: saves the shortest trace found that fails in the same way, and reports on it. */
#include <stdio.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "judge/tools/tools.h"

#define BUDGET (20 * SECOND)
#define BUDGET_IN_A_GRADING (4 * SECOND)
#define LONGEST_SMALL_TRACE 60
#define REQUESTS_SHOWN 12

Text tool_small_trace(Judge *judge, const TraceResult *result) {
    Text requests = {0};
    if (result->failure.fault == FAULT_TOO_SLOW || result->failure.while_timed) {
        return requests;
    }
    bool resized = false;
    Trace shortest = reduce_failure(judge, result, BUDGET_IN_A_GRADING, &resized);
    if (shortest.length <= LONGEST_SMALL_TRACE) {
        trace_write_requests(&shortest, &requests);
    }
    trace_free(&shortest);
    return requests;
}

static bool holds_other_text(const char *path, const Text *contents) {
    Text old;
    Error error;
    bool same = file_read(path, 512 * MIB, &old, &error) && strcmp(old.bytes, contents->bytes) == 0;
    text_free(&old);
    return !same && path_exists(path);
}

/* An earlier shrunk trace may show a bug that is not fixed yet, so it is never overwritten. */
static const char *unused_name(const char *trace_name, const Text *contents) {
    const char *path = format("%s-shrunk.trace", path_name(trace_name));
    for (int number = 2; holds_other_text(path, contents); number++) {
        path = format("%s-shrunk-%d.trace", path_name(trace_name), number);
    }
    return path;
}

static void report_on(const ToolJob *job, const char *path) {
    Grading grading = *job->grading;
    Error error;
    grading.was_shrunk = true;
    grading.suite = (TraceSuite){0};
    require_ok(suite_add_path(&grading.suite, path, &error), &error);
    require_ok(suite_load(&grading.suite, &grading.config, "", &error), &error);
    TraceResult result = {.entry = grading.suite.entries};
    judge_trace(job->judge, &result);
    grading.found = (Results){.traces = &result, .trace_count = 1};
    explanations_add(&grading.explanations, &result);
    explain_failures(job->judge, &grading.explanations);
    progress_clear();
    print_diagnosis(&grading, BRIEF_NOT_AT_ALL);
}

int tool_shrink(const ToolJob *job) {
    const TraceResult *result = job->result;
    const Failure *failure = &result->failure;
    if (result->verdict != TRACE_FAILED) {
        printf("%s passes, so there is no failure to cut it down to.\n", result->entry->name);
        return 0;
    }
    if (situation_of(job->grading, result) != NULL) {
        printf("%s fails in a single call, so there is nothing to cut down.\n",
               result->entry->name);
        return 0;
    }
    if (failure->fault == FAULT_TOO_SLOW) {
        fatal("%s fails by taking too long, which no shorter trace would", result->entry->name);
    }
    bool resized = false;
    Trace shortest = reduce_failure(job->judge, result, BUDGET, &resized);
    if (shortest.length == 1) { /* mm_init fails, but a trace must have a request. */
        trace_add(&shortest, (Request){.kind = REQUEST_FREE}, 0);
    }
    Text contents = {0};
    text_add(&contents, "# Cut down from a trace that failed with %s at request %zu.\n",
             failure_kind(failure), failure->op);
    trace_write_requests(&shortest, &contents);
    const char *path = job->out != NULL ? job->out : unused_name(result->entry->name, &contents);
    file_write_or_die(path, &contents);
    progress_clear();
    print_paragraph(0, "Cut %s down from %zu requests to %zu%s, and saved it as %s:",
                    result->entry->name, result->entry->trace.length - 1, shortest.length - 1,
                    resized ? ", with some sizes changed" : "", path);
    printf("\n");
    const char *line = after_line(contents.bytes);
    for (size_t i = 0; i < REQUESTS_SHOWN && *line != '\0'; i++, line = after_line(line)) {
        printf("    %s\n", copy_line(line));
    }
    printf("%s\n", *line != '\0' ? "    ...\n" : "");
    report_on(job, path);
    return 0;
}
