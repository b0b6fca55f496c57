/* mdriver --inspect, which make questions gets its facts from. */
#include <stdio.h>

#include "judge/tools/tools.h"

/* Each request is replayed from the start. */
#define LONGEST_INSPECTED 200

int tool_inspect(const ToolJob *job) {
    const SuiteEntry *entry = job->result->entry;
    if (entry->trace.length > LONGEST_INSPECTED) {
        fatal("--inspect takes a trace of fewer than %d requests", LONGEST_INSPECTED);
    }
    Json json = {0};
    if (job->result->verdict != TRACE_PASSED || !explain_inspect(job->judge, job->result, &json)) {
        fprintf(stderr, "%s fails, or does not run the same way twice.\n", entry->name);
        return EXIT_SUBMISSION_FAILED;
    }
    fputs(json.text.bytes, stdout);
    return 0;
}
