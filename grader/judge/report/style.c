/* Prints the terminal report's text, with colour and line wrapping. */
#include "judge/report/style.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/memory.h"

#define LONGEST_LINE 400
#define CONTINUATION_INDENT 2

static Text printed; /* all that has gone to stdout */
static Text *said = &printed;

Text *say_into(Text *text) {
    Text *before = said;
    said = text;
    return before;
}

void say(const char *format, ...) {
    size_t start = said->length;
    va_list arguments;
    va_start(arguments, format);
    text_add_arguments(said, format, arguments);
    va_end(arguments);
    if (said == &printed) {
        fputs(text_string(said) + start, stdout);
    }
}

void end_paragraph(void) {
    if (said->length > 0 && !ends_with(said->bytes, "\n\n")) {
        say("\n");
    }
}

size_t rows_on_screen(const char *lines) {
    size_t rows = 0;
    while (*lines != '\0') {
        size_t length = strcspn(lines, "\n");
        rows += larger(1, (length + SCREEN_COLUMNS - 1) / SCREEN_COLUMNS);
        lines = after_line(lines);
    }
    return rows;
}

static bool wants_colour(void) {
    const char *no_color = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    bool is_refused = no_color != NULL && *no_color != '\0';
    bool is_dumb = terminal != NULL && strcmp(terminal, "dumb") == 0;
    if (is_refused || is_dumb) {
        return false;
    }
    return said == &printed && isatty(fileno(stdout));
}

void print_label(Colour colour, const char *label) {
    if (wants_colour()) {
        say("\033[1;%dm%s\033[0m", colour, label);
    } else {
        say("%s", label);
    }
}

/* How much of `words` goes on a line of this width. A word that is too long is never cut. */
static size_t length_that_fits(const char *words, size_t width) {
    size_t length = strcspn(words, "\n");
    if (length <= width) {
        return length;
    }
    const char *space = memrchr(words, ' ', width + 1);
    if (space == NULL) {
        return strcspn(words, " \n");
    }
    return (size_t)(space - words);
}

/* The first line gets `padding` spaces, and goes on from `column`. The others start at `indent`. */
static void print_wrapped(int padding, int column, int indent, const char *words) {
    Text text = {0};
    text_append_printable(&text, words, strlen(words));
    for (const char *rest = text_string(&text); *rest != '\0';) {
        size_t length = length_that_fits(rest, (size_t)(SCREEN_COLUMNS - column));
        say("%*s%.*s\n", padding, "", (int)length, rest);
        rest += length;
        if (*rest != '\0') {
            rest++;
        }
        column = padding = indent;
    }
    text_free(&text);
}

void print_hanging(int indent, const char *words) {
    print_wrapped(0, indent, indent, words);
}

void print_paragraph(int indent, const char *format, ...) {
    Text words = {0};
    va_list arguments;
    va_start(arguments, format);
    text_add_arguments(&words, format, arguments);
    va_end(arguments);
    print_wrapped(indent, indent, indent, text_string(&words));
    text_free(&words);
}

void print_long_line(int indent, const char *line) {
    print_wrapped(indent, indent, indent + CONTINUATION_INDENT, line);
}

static bool is_inside_a_character(const char *byte) {
    return ((unsigned char)*byte & 0xc0) == 0x80;
}

void print_lines(const char *prefix, const char *lines) {
    for (const char *line = lines; *line != '\0'; line = after_line(line)) {
        size_t length = strcspn(line, "\n");
        size_t shown = smaller(length, LONGEST_LINE);
        while (is_inside_a_character(line + shown)) {
            shown--;
        }
        say("%s%.*s%s\n", length > 0 ? prefix : "", (int)shown, line, shown < length ? " ..." : "");
    }
}
