/* Shows the progress of long work on stderr. Quick work shows nothing. */
#pragma once

#include <stddef.h>

void progress_show(const char *what, size_t done, size_t total);

/* Call before printing anything else. */
void progress_clear(void);
