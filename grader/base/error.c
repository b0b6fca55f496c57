#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void (*fatal_handler)(const char *message);

bool error_set(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    return false;
}

void fatal_set_handler(void (*handler)(const char *message)) {
    fatal_handler = handler;
}

void fatal(const char *format, ...) {
    Error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.text, sizeof error.text, format, arguments);
    va_end(arguments);

    void (*handler)(const char *) = fatal_handler;
    fatal_handler = NULL; /* The handler may fail too. */
    if (handler != NULL) {
        handler(error.text);
    } else {
        fprintf(stderr, "error: %s\n", error.text);
    }
    exit(EXIT_GRADER_FAILED);
}
