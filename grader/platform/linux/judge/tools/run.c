/* Implements tool_run_program on Linux, for make run: a real program on the student's allocator. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/host/preloaded.h"
#include "common/host/scratch.h"
#include "judge/compile/compile.h"
#include "judge/tools/tools.h"
#include "programs/preload/shim.h"

static void advise(const char *command, const Kit *kit, const Grading *grading) {
    Text record = {0};
    text_add(&record, "%smmtrace record -o real.trace -- sh -c ",
             kit->command != NULL ? "" : ".build/");
    add_shell_word(&record, command);
    const char *check = suggest(&grading->setting, "check", "real.trace", NULL);
    fprintf(stderr,
            "To find the line, pass the short traces first. Then have the grader replay this "
            "program:\n\n"
            "    %s\n    %s\n\n",
            record.bytes, check);
}

/* Adds nothing to what the program prints, unless a person is watching or something went wrong.
 * Returns false in that last case. */
static bool sum_up(int status, const Tally *tally, const char *path) {
    int killer = status - KILLED_BY;
    if (tally->wrong_nulls > 0) {
        fprintf(stderr, "\n%s returned NULL for %zu request%s, although the heap could grow.\n",
                path, tally->wrong_nulls, plural(tally->wrong_nulls));
        return false;
    }
    if (killer == SIGSEGV || killer == SIGBUS || killer == SIGABRT || killer == SIGILL) {
        fprintf(stderr, "\nThe program crashed (%s) after %zu requests to %s.\n", strsignal(killer),
                tally->requests, path);
        return false;
    }
    if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "\n%s served %zu requests. The largest heap had %zu KiB.\n", path,
                tally->requests, tally->largest_heap / KIB);
    }
    return true;
}

int tool_run_program(const Kit *kit, const Grading *grading, const char *command) {
    if (command[strspn(command, " \t")] == '\0') {
        fatal("say which program to run, as in CMD=\"ls -l\"");
    }
    if (grading->config.pointer_size == 4) {
        fatal("this machine's programs have 64 bits, so they cannot run on an allocator that is "
              "built with pointer_size = 4");
    }
    if (grading->submission.calls_libc_allocator) {
        fatal("%s calls libc's malloc or free, which would then be its own. Use mm_malloc and "
              "mm_free",
              grading->submission.path);
    }
    const char *library = compiler_link_shim(kit, &grading->submission);
    const char *tally_path = format("%s/tally", scratch_folder());
    Tally empty = {.low_heap = grading->config.heap_address == HEAP_LOW};
    scratch_write("tally", &(Text){.bytes = (char *)&empty, .length = sizeof(Tally)}, 0600);
    setenv(TALLY_VARIABLE, tally_path, 1);
    int status = preloaded_run(library, (char *[]){"/bin/sh", "-c", (char *)command, NULL});
    Text tally;
    Error error;
    if (file_read(tally_path, sizeof(Tally), &tally, &error) && tally.length == sizeof(Tally) &&
        !sum_up(status, (const void *)tally.bytes, grading->submission.path)) {
        advise(command, kit, grading);
    }
    return status;
}
