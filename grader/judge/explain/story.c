/* Sets out the blamed line and its origins for reading, each with its text. */
#include "judge/explain/diagnosis.h"

#include <string.h>

#define LONGEST_QUOTE 120

/* More lines than this are a list to search through, and no longer an answer. */
#define MOST_QUOTED 3

static void quote(const Submission *submission, const char *before, const SourcePlace *place,
                  Text *story) {
    const char *line = line_at(text_string(&submission->source), place->line);
    line += strspn(line, " \t");
    Origin origin = source_origin(submission, place->line);
    size_t length = strcspn(line, "\n");
    text_add(story, "  %s%s:%u%s%s:  ", before, origin.name, origin.line,
             place->function[0] != '\0' ? ", in " : "", place->function);
    text_append_printable(story, line, smaller(length, LONGEST_QUOTE));
    text_add(story, "%s\n", length > LONGEST_QUOTE ? " ..." : "");
}

bool is_an_origin(const Explanation *explanation, unsigned line) {
    bool found = false;
    for (size_t i = 0; i < explanation->origin_count; i++) {
        found |= explanation->origins[i].place.line == line;
    }
    return found;
}

void write_story(const Submission *submission, Explanation *out) {
    const SourcePlace *places = out->calls.places;
    if (out->calls.count == 0) {
        return;
    }
    text_add(&out->story, "%s\n", out->opening);
    quote(submission, "", places, &out->story);
    for (size_t i = 1; i < smaller(out->calls.count, MOST_QUOTED - out->origin_count) &&
                       !is_an_origin(out, places[i].line);
         i++) {
        if (places[i].line == places[i - 1].line) {
            text_add(&out->story, "  called from there, again and again\n");
            break;
        }
        quote(submission, "called from ", &places[i], &out->story);
    }
    for (size_t i = 0; i < out->origin_count; i++) {
        text_add(&out->story, "%s\n", out->origins[i].words.bytes);
        quote(submission, "", &out->origins[i].place, &out->story);
    }
    if (out->values.length > 0) {
        text_add(&out->story, "%s\n", out->values.bytes);
    }
}
