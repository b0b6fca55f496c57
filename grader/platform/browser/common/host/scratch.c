/* Implements scratch.h in a browser. The folder is in memory, and ends with this run. */
#include "common/host/scratch.h"

#include <sys/stat.h>

#include "common/base/files.h"
#include "common/host/engine.h"

const char *scratch_folder(void) {
    static const char folder[] = KIT_FOLDER "/scratch";
    mkdir(folder, 0700);
    return folder;
}

void scratch_write(const char *name, const Text *contents, mode_t mode) {
    (void)mode;
    file_write_or_die(format("%s/%s", scratch_folder(), name), contents);
}
