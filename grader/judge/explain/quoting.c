#include "judge/explain/internal.h"

#include <string.h>

#define LONGEST_QUOTE 120
#define CALLS_QUOTED 4

/* The line of the student's file, from its first character that is not blank. */
static const char *source_line(const Submission *submission, unsigned number) {
    const char *line = text_string(&submission->source);
    for (unsigned at = 1; at < number && *line != '\0'; line++) {
        if (*line == '\n') {
            at++;
        }
    }
    return line + strspn(line, " \t");
}

void quote_calls(const Submission *submission, Explanation *out) {
    const SourcePlace *places = out->calls.places;
    for (size_t i = 0; i < smaller(out->calls.count, CALLS_QUOTED); i++) {
        if (i > 1 && places[i].line == places[i - 1].line && places[i].line != 0) {
            text_add(&out->quote, ", again and again");
            break;
        }
        text_add(&out->quote, "%s%s", i > 0 ? "\ncalled from " : "",
                 places[i].line ? "" : places[i].function);
        if (places[i].line != 0) {
            const char *line = source_line(submission, places[i].line);
            Origin origin = source_origin(submission, places[i].line);
            text_add(&out->quote, "%s:%u%s%s:  ", origin.name, origin.line,
                     places[i].function[0] != '\0' ? ", in " : "", places[i].function);
            size_t length = strcspn(line, "\n");
            text_append_printable(&out->quote, line, smaller(length, LONGEST_QUOTE));
            if (length > LONGEST_QUOTE) {
                text_add(&out->quote, " ...");
            }
        }
    }
}
