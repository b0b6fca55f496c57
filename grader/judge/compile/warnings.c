/* Finds a compiler warning that can explain a failure. Most warnings in a student's file are
 * harmless, and quoting one would send them the wrong way. So only a few kinds count, and only
 * close to the line that is blamed. */
#include "judge/compile/compile.h"

#include <stdlib.h>
#include <string.h>

#include "common/input/decode.h"

typedef enum {
    ON_THE_LINE,
    WITH_A_MISSING_WRITE, /* anywhere in the function: the statement may be that write */
    IN_THE_FUNCTION,
    SURELY_UNSET,
    MAYBE_UNSET /* The compiler is not sure, and is often wrong. */
} Reach;

/* By words of gcc's or clang's message. */
static const struct {
    const char *words;
    Reach reach;
} kinds[] = {
    {"is used uninitialized", SURELY_UNSET},
    {"is uninitialized when used", SURELY_UNSET},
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
    {"uninitialized", MAYBE_UNSET},
    {"-Wreturn-type", ON_THE_LINE},
    {"-Wint-conversion", ON_THE_LINE},
    {"to-int-cast", ON_THE_LINE},
    {"-Wint-to-", ON_THE_LINE},
    {"-Woverflow", ON_THE_LINE},
    {"-Wimplicit-function", ON_THE_LINE},
};

/* The name of the function that holds this line. It is empty if none does. */
static Token function_holding(const char *source, unsigned line) {
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        if (line <= line_number(source, function.end)) {
            return line >= line_number(source, function.name.start) ? function.name
                                                                    : (Token){"", 0};
        }
    }
    return (Token){"", 0};
}

Diagnostic diagnostic_in(const Submission *submission, const char *said) {
    for (const char *at = said; *at != '\0'; at++) {
        for (size_t i = 0; i < submission->file_count; i++) {
            const char *name = submission->files[i].name;
            const char *path = i == 0 ? submission->path : name;
            bool names_file = starts_with(at, path) && at[strlen(path)] == ':';
            long line = names_file ? strtol(at + strlen(path) + 1, NULL, 10) : 0;
            if (line > 0) {
                return (Diagnostic){at, source_line_of(submission, name, (unsigned)line)};
            }
        }
    }
    return (Diagnostic){"", 0};
}

/* Outside a function, a comment that goes on is often a macro that was switched off. */
static void blame_comment(const Submission *submission, unsigned line, Failure *failure) {
    const char *comment = line_at(submission->source.bytes, line);
    const char *next = after_line(comment) + strspn(after_line(comment), " \t");
    bool next_is_code = *next != '\n' && !starts_with(next, "//");
    bool is_utf8 = is_utf8_until(comment, "\n");
    if (next_is_code && (!is_utf8 || function_holding(submission->source.bytes, line).length > 0)) {
        Origin origin = source_origin(submission, line);
        failure->cause =
            format("the comment at %s:%u ends in a backslash, so it swallows the next line.%s",
                   origin.name, origin.line,
                   is_utf8 ? "" : " That byte is half of a letter in this file. " SAVE_AS_UTF8 ".");
    }
}

void blame_swallowed_line(const Submission *submission, Failure *failure) {
    for (const char *at = text_string(&submission->diagnostics); *at != '\0'; at = after_line(at)) {
        if (line_has(at, "warning: multi-line ")) {
            blame_comment(submission, diagnostic_in(submission, copy_line(at)).line, failure);
        }
    }
}

/* Whether a warning of this kind, about that line, can explain a failure at `place`. */
static bool bears_on(const char *source, unsigned line, Reach reach, const SourcePlace *place,
                     Known known) {
    bool is_in_function = token_is(function_holding(source, line), place->function);
    switch (reach) {
    case WITH_A_MISSING_WRITE:
        return known == KNOWN_MISSING_WRITE ? is_in_function : line == place->line;
    case IN_THE_FUNCTION:
        return is_in_function;
    case SURELY_UNSET:
        return known == KNOWN_FUNCTION || is_in_function;
    case MAYBE_UNSET:
        return known == KNOWN_FUNCTION || line == place->line;
    default:
        return line == place->line;
    }
}

/* The entry of `kinds` for this warning, or one past the last. */
static size_t kind_of_warning(const char *warning) {
    size_t kind = 0;
    while (kind < COUNT_OF(kinds) && strstr(warning, kinds[kind].words) == NULL) {
        kind++;
    }
    return kind;
}

const char *find_warning(const Submission *submission, const SourcePlace places[], size_t count,
                         Known known) {
    for (const char *at = text_string(&submission->diagnostics); *at != '\0'; at = after_line(at)) {
        const char *text = copy_line(at);
        Diagnostic found = diagnostic_in(submission, text);
        size_t kind = line_has(found.text, ": warning: ") ? kind_of_warning(text) : COUNT_OF(kinds);
        for (size_t i = 0; kind < COUNT_OF(kinds) && i < count; i++) {
            if (bears_on(submission->source.bytes, found.line, kinds[kind].reach, &places[i],
                         known)) {
                return text;
            }
        }
    }
    return NULL;
}
