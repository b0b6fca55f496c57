/* Fills in an Error, and ends the program after a fatal one. */
#include "common/base/error.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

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

    /* If two threads fail at once, the first reports, and the other waits for the end. */
    static atomic_flag is_taken = ATOMIC_FLAG_INIT;
    static _Thread_local bool is_ours;
    while (!is_ours && atomic_flag_test_and_set(&is_taken)) {
        pause();
    }
    is_ours = true;

    void (*handler)(const char *) = fatal_handler;
    fatal_handler = NULL; /* The handler may fail too. */
    if (handler != NULL) {
        handler(error.text);
    } else {
        fprintf(stderr, "error: %s\n", error.text);
    }
    exit(EXIT_GRADER_FAILED);
}
