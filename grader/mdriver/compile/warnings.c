/* Most warnings in a student's file are harmless, and quoting one would send them the wrong way. So
 * only a few kinds count, and only close to the line that is blamed. */
#include "mdriver/compile/internal.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
    ON_THE_LINE,
    WITH_A_MISSING_WRITE, /* anywhere in the function: the statement may be that write */
    IN_THE_FUNCTION,
    UNSET_IN_THE_FUNCTION,
    UNSET_IF_NO_LINE /* The compiler is not sure, and is often wrong. */
} Reach;

/* By words of gcc's or clang's message. */
static const struct {
    const char *words;
    Reach reach;
} kinds[] = {
    {"is used uninitialized", UNSET_IN_THE_FUNCTION},
    {"is uninitialized when used", UNSET_IN_THE_FUNCTION},
    {"parentheses around comparison", IN_THE_FUNCTION},
    {"has lower precedence than", IN_THE_FUNCTION},
    {"assignment used as truth value", IN_THE_FUNCTION},
    {"assignment as a condition", IN_THE_FUNCTION},
    {"operand of '!'", IN_THE_FUNCTION},
    {"-Wlogical-not-parentheses", IN_THE_FUNCTION},
    {"-Wbool-operation", IN_THE_FUNCTION},
    {"-Wconstant-logical-operand", IN_THE_FUNCTION},
    {"-Wempty-body", IN_THE_FUNCTION},
    {"-Wsizeof-pointer", IN_THE_FUNCTION},
    {"-Wunused-value", WITH_A_MISSING_WRITE},
    {"-Wunused-comparison", WITH_A_MISSING_WRITE},
    {"-Wmisleading-indentation", WITH_A_MISSING_WRITE},
    {"makes pointer from integer", WITH_A_MISSING_WRITE},
    {"integer to pointer conversion", WITH_A_MISSING_WRITE},
    {"uninitialized", UNSET_IF_NO_LINE},
    {"-Wreturn-type", ON_THE_LINE},
    {"-Wint-conversion", ON_THE_LINE},
    {"to-int-cast", ON_THE_LINE},
    {"-Wint-to-", ON_THE_LINE},
    {"-Woverflow", ON_THE_LINE},
    {"-Wimplicit-function", ON_THE_LINE},
};

static bool are_in_one_function(const char *source, unsigned line, unsigned other) {
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        unsigned last = line_number(source, function.end);
        if (line <= last || other <= last) {
            unsigned first = line_number(source, function.name.start);
            return line >= first && line <= last && other >= first && other <= last;
        }
    }
    return false;
}

/* The line of the source that a warning is about, or 0. */
static unsigned line_warned_of(const Submission *submission, const char *warning) {
    for (size_t i = 0; i < submission->file_count; i++) {
        const char *path = i == 0 ? submission->path : submission->files[i].name;
        const char *at = warning + (i > 0 && starts_with(warning, "./") ? 2 : 0);
        if (starts_with(at, path) && at[strlen(path)] == ':') {
            return source_line_of(submission, submission->files[i].name,
                                  (unsigned)strtoul(at + strlen(path) + 1, NULL, 10));
        }
    }
    return 0;
}

static bool bears_on(const Submission *submission, unsigned line, Reach reach,
                     const SourcePlace *place, Known known) {
    if (reach == ON_THE_LINE || (reach == WITH_A_MISSING_WRITE && known != KNOWN_MISSING_WRITE)) {
        return line == place->line;
    }
    return are_in_one_function(submission->source.bytes, line, place->line);
}

/* The entry of `kinds` for this line of the compiler's output, or one past the last. */
static size_t kind_of_warning(const char *warning) {
    size_t kind = strstr(warning, ": warning: ") != NULL ? 0 : COUNT_OF(kinds);
    while (kind < COUNT_OF(kinds) && strstr(warning, kinds[kind].words) == NULL) {
        kind++;
    }
    return kind;
}

Warning find_warning(const Submission *submission, const SourcePlace places[], size_t count,
                     Known known) {
    for (const char *at = text_string(&submission->diagnostics); *at != '\0';
         at += strspn(at, "\n")) {
        char *warning = copy_line(at);
        unsigned line = line_warned_of(submission, warning);
        size_t kind = line > 0 ? kind_of_warning(warning) : COUNT_OF(kinds);
        Reach reach = kind < COUNT_OF(kinds) ? kinds[kind].reach : ON_THE_LINE;
        if (reach == UNSET_IF_NO_LINE) {
            reach = known == KNOWN_FUNCTION ? UNSET_IN_THE_FUNCTION : ON_THE_LINE;
        }
        for (size_t i = 0; kind < COUNT_OF(kinds) && i < count; i++) {
            if (bears_on(submission, line, reach, &places[i], known)) {
                SourcePlace unset = places[i];
                unset.line = reach == UNSET_IN_THE_FUNCTION ? line : 0;
                return (Warning){warning, unset};
            }
        }
        at += strlen(warning);
        free(warning);
    }
    return (Warning){0};
}
