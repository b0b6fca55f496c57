#include "mdriver/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/version.h"
#include "input/recipe.h"

static const char help[] =
    "Usage: mdriver [options] [mm.c]\n"
    "Compiles an allocator, checks it on traces, and scores it.\n"
    "\n"
    "  --compile        only compile, and check the course's rules\n"
    "  --check          run only the short traces; no timing and no score\n"
    "  --trace NAME     run one of the course's traces, or one file, and show what\n"
    "                   the allocator printed\n"
    "  --traces PATH    score this file or folder instead of the course's; may repeat\n"
    "  --layout LAYOUT  blockinfo or any, overriding the config\n"
    "  --config FILE    use this course.ini instead of the kit's\n"
    "  --seed TEXT      generate the workloads from this seed (or set MM_SEED)\n"
    "  --json FILE      also write the result as JSON\n"
    "  --rubric         print how the score is made\n"
    "  --help, --version\n"
    "\n"
    "Exit status: 0 pass, 1 the submission failed, 2 bad usage or the grader failed.\n";

enum {
    OPTION_CHECK = 256,
    OPTION_COMPILE,
    OPTION_TRACE,
    OPTION_TRACES,
    OPTION_LAYOUT,
    OPTION_CONFIG,
    OPTION_SEED,
    OPTION_JSON,
    OPTION_RUBRIC,
    OPTION_VERSION
};

static const struct option known[] = {
    {"compile", no_argument, NULL, OPTION_COMPILE},
    {"check", no_argument, NULL, OPTION_CHECK},
    {"trace", required_argument, NULL, OPTION_TRACE},
    {"traces", required_argument, NULL, OPTION_TRACES},
    {"layout", required_argument, NULL, OPTION_LAYOUT},
    {"config", required_argument, NULL, OPTION_CONFIG},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"json", required_argument, NULL, OPTION_JSON},
    {"rubric", no_argument, NULL, OPTION_RUBRIC},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

static bool take_option(Options *options, int option) {
    switch (option) {
    case OPTION_CHECK:
        options->task = TASK_CHECK;
        return true;
    case OPTION_COMPILE:
        options->task = TASK_COMPILE;
        return true;
    case OPTION_RUBRIC:
        options->task = TASK_RUBRIC;
        return true;
    case OPTION_TRACE:
        options->only = optarg;
        return true;
    case OPTION_TRACES:
        options->traces[options->trace_count++] = optarg;
        return true;
    case OPTION_LAYOUT:
        options->layout = optarg;
        return true;
    case OPTION_CONFIG:
        options->config = optarg;
        return true;
    case OPTION_SEED:
        options->seed = optarg;
        return true;
    case OPTION_JSON:
        options->json = optarg;
        return true;
    case 'h':
    case OPTION_VERSION:
        fputs(option == 'h' ? help : "mdriver " KIT_VERSION "\n", stdout);
        exit(0);
    default:
        return false;
    }
}

bool options_parse(Options *options, int argc, char **argv, Error *error) {
    *options = (Options){.source = "mm.c", .traces = allocate((size_t)argc, sizeof(char *))};
    bool ok = true;
    for (int option = 0; (option = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
        if (!take_option(options, option) && ok) {
            char letter[] = {'-', (char)optopt, '\0'};
            ok = error_set(error, "%s %s; see mdriver --help",
                           optopt > 0 && optopt < OPTION_CHECK ? letter : argv[optind - 1],
                           option == ':' ? "needs a value" : "is not an option");
        }
    }
    options->seed = recipe_seed(options->seed);
    if (optind < argc) {
        options->source = argv[optind];
    }
    return ok && (argc - optind <= 1 ||
                  error_set(error, "mdriver grades one file, but was given %d", argc - optind));
}
