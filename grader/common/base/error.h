/* There are two kinds of error. Bad input gives an Error, which is returned to the caller.
 * A failure of the system is fatal, and ends the program with status 2. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    EXIT_SUBMISSION_FAILED = 1,
    EXIT_GRADER_FAILED = 2
};

typedef struct {
    char text[2048];
} Error;

/* Always returns false, so that `return error_set(...)` reports and fails in one step. */
bool error_set(Error *error, const char *format, ...) PRINTF_LIKE(2);

_Noreturn void fatal(const char *format, ...) PRINTF_LIKE(1);

/* For bad input that the program cannot go on without: unless `ok`, the error is fatal. */
static inline void require_ok(bool ok, const Error *error) {
    if (!ok) {
        fatal("%s", error->text);
    }
}

/* Makes fatal() call `handler` instead of printing a line on stderr. */
void fatal_set_handler(void (*handler)(const char *message));
