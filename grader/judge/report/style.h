/* Colour and line wrapping for the terminal report. */
#pragma once

#include "common/base/text.h"

enum {
    SCREEN_ROWS = 40,
    SCREEN_COLUMNS = 80
};

/* Like printf. All of the report is printed through this. */
void say(const char *format, ...) PRINTF_LIKE(1);

/* Leaves a blank line, unless there is one already or nothing has been said. */
void end_paragraph(void);

/* From now on, what is said is added to `text` and not printed. Returns where it went until now:
 * pass that to go back. */
Text *say_into(Text *text);

/* A line that is too long takes more than one row. */
size_t rows_on_screen(const char *lines);

typedef enum {
    COLOUR_RED = 31,
    COLOUR_GREEN = 32,
    COLOUR_YELLOW = 33
} Colour;

/* In colour only on a terminal, and without NO_COLOR. */
void print_label(Colour colour, const char *label);

/* Wraps at 80 columns, with every line indented. */
void print_paragraph(int indent, const char *format, ...) PRINTF_LIKE(2);

/* The same, where the first line has already reached that column. */
void print_hanging(int indent, const char *words);

/* Wraps one line, with what is carried over indented a little more. */
void print_long_line(int indent, const char *line);

/* Prints each line after `prefix`. It wraps none, but cuts a very long one short. */
void print_lines(const char *prefix, const char *lines);
