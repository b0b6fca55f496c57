/* Shows the progress of long work on stderr. */
#include "common/base/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "common/base/clock.h"

#define LINE_WIDTH 60

static int64_t last_shown;
static bool on_screen;

/* A terminal gets one line that changes. A log gets a new line every 5 seconds. */
void progress_show(const char *what, size_t done, size_t total) {
    bool terminal = isatty(STDERR_FILENO);
    int64_t now = clock_now();
    if (last_shown == 0) {
        last_shown = now;
    }
    if (!on_screen && now - last_shown < (terminal ? SECOND / 4 : 5 * SECOND)) {
        return;
    }
    char line[LINE_WIDTH];
    snprintf(line, sizeof line, "[%zu/%zu] %s", done + 1, total, what);
    if (terminal) {
        fprintf(stderr, "\r%-*s", LINE_WIDTH, line);
    } else {
        fprintf(stderr, "%s\n", line);
    }
    on_screen = terminal;
    last_shown = now;
}

void progress_clear(void) {
    if (on_screen) {
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    }
    on_screen = false;
}
