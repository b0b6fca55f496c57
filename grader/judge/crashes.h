/* Makes a crash of the judge itself a fatal error like any other, so that it gets its JSON. */
#pragma once

void crashes_watch(void);

/* Each further thread calls this when it starts. */
void crashes_watch_thread(void);
