/* Replaces libc's isatty in a browser. Emscripten takes every standard stream for a terminal. The
 * launcher knows better. Lines reach it only when they are whole, so a line of progress that
 * changes would not work. */
#include <stdlib.h>
#include <unistd.h>

int isatty(int fd) {
    const char *answer = getenv("MDRIVER_HAS_TERMINAL");
    return fd == STDOUT_FILENO && answer != NULL && *answer != '\0';
}
