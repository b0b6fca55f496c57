/* mmtrace: makes traces. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/version.h"
#include "input/recipe.h"

static const char help[] =
    "Usage: mmtrace generate [--seed TEXT] [--output FILE] RECIPE\n"
    "Writes the trace that a recipe and a seed stand for, to standard output unless\n"
    "a file is named. The same two always give the same bytes.\n"
    "\n"
    "  --seed TEXT        the default is MM_SEED, or else '" PUBLIC_SEED "'\n"
    "  -o, --output FILE\n"
    "  --help, --version\n";

static void write_trace(const Trace *trace, const char *path) {
    Text text = {0};
    Error error;
    trace_write(trace, &text);
    if (path != NULL && !file_write(path, &text, &error)) {
        fatal("%s", error.text);
    }
    if (path == NULL && (fputs(text.bytes, stdout) == EOF || fflush(stdout) != 0)) {
        fatal("cannot write to standard output");
    }
    text_free(&text);
}

int main(int argc, char **argv) {
    static const struct option known[] = {{"seed", required_argument, NULL, 's'},
                                          {"output", required_argument, NULL, 'o'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'v'},
                                          {0}};
    const char *seed = NULL;
    const char *output = NULL;
    for (int option = 0; (option = getopt_long(argc, argv, "ho:", known, NULL)) != -1;) {
        if (option == 's') {
            seed = optarg;
        } else if (option == 'o') {
            output = optarg;
        } else if (option == '?') {
            fatal("see mmtrace --help");
        } else {
            fputs(option == 'h' ? help : "mmtrace " KIT_VERSION "\n", stdout);
            return 0;
        }
    }
    if (argc - optind != 2 || strcmp(argv[optind], "generate") != 0) {
        fatal("expected 'mmtrace generate RECIPE'; see mmtrace --help");
    }
    const char *recipe = argv[optind + 1];
    if (output != NULL && paths_are_same_file(output, recipe)) {
        fatal("the trace would overwrite its recipe, %s", recipe);
    }
    Trace trace;
    Error error;
    if (!recipe_generate(recipe, recipe_seed(seed), &trace, &error)) {
        fatal("%s", error.text);
    }
    write_trace(&trace, output);
    trace_free(&trace);
    return 0;
}
