/* Implements kit.h in a browser, where the kit is always in the same folder. */
#include "common/host/kit.h"

#include <stdlib.h>

#include "common/host/engine.h"

Kit kit_find(void) {
    const char *command = getenv("MDRIVER_COMMAND");
    return (Kit){.build = KIT_FOLDER,
                 .objects = KIT_FOLDER,
                 .worker = KIT_FOLDER,
                 .config = KIT_FOLDER "/grader/course.ini",
                 .traces = KIT_FOLDER "/traces",
                 .page = KIT_FOLDER "/grader/judge/tools/page",
                 .skeleton = "mm.c",
                 .compiler = "clang",
                 .command = command != NULL ? command : "mdriver"};
}

/* There is no worker for 32 bits. */
Kit kit_narrowed(const Kit *kit) {
    Kit narrow = *kit;
    narrow.worker = NULL;
    return narrow;
}

bool kit_has_worker(const Kit *kit) {
    return kit->worker != NULL;
}
