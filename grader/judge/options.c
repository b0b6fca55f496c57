/* Parses mdriver's command line. */
#include "judge/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/version.h"

static const char help[] =
    "Usage: mdriver [options] [mm.c]\n"
    "Compiles an allocator, checks it on traces, and scores it.\n"
    "\n"
    "  --trace NAME     run one trace, situation or file, and show what\n"
    "                   the allocator printed and where the heap's bytes went\n"
    "  --traces PATH    score this file or folder instead of the course's; may repeat\n"
    "  --layout LAYOUT  blockinfo or any, overriding the config\n"
    "  --config FILE    use this course.ini instead of the kit's\n"
    "  --checkpoint     grade the course's checkpoint\n"
    "  --seed TEXT      generate the workloads from this seed (or set MM_SEED)\n"
    "  --seed-file FILE the same, with the seed in a file\n"
    "  --json FILE      also write the result as JSON\n"
    "  --feedback       word the report for sending to the student\n"
    "  --platform NAME  report to gradescope, autolab or prairielearn [--out FILE]\n"
    "  --deadline SECS  fail the traces that do not fit into this much wall time\n"
    "  --full-timing    time every round, even once the points are certain\n"
    "  --require-guards LIST  make it an error if one of these guards does not work\n"
    "\n"
    "Instead of grading:\n"
    "  --compile        only compile, and check the course's rules\n"
    "  --check          run the situations and the short traces, with no score\n"
    "  --shrink         cut a failing trace down, and save it [--out FILE]\n"
    "  --debug          open gdb at a request [--at N]\n"
    "  --view           write a page to step through the calls [--at N] [--out FILE]\n"
    "                   These three take --trace, or else the first trace that fails.\n"
    "  --inspect        print, as JSON, what each call of a short --trace did\n"
    "  --run COMMAND    run a real program on the allocator, unconfined\n"
    "  --doctor         try each step of a grading, and say what works here\n"
    "  --rubric         print how the score is made\n"
    "  --describe       print, as JSON, the parts, traces and guards that would be used\n"
    "  --help, --version\n"
    "\n"
    "As in the classic mdriver:\n"
    "  -f FILE, -t DIR  as --traces; -f may repeat, and overrides -t\n"
    "  -c FILE          as --check --traces\n"
    "  -v, -V           add a table of every trace; -V with its peak and its heap size\n"
    "  -l               add that table, and one for libc's malloc\n"
    "  -g               add the lines correct:N and perfidx:N\n"
    "  -s SECONDS       overrides the config's time_limit\n"
    "  -A               as --platform autolab\n"
    "  -a               does nothing: no team is checked\n"
    "\n"
    "Exit status: 0 pass, 1 the submission failed, 2 bad usage or the grader failed.\n";

/* An option's code says what it sets: a Task, or the string or flag at an offset in Options. */
enum {
    OPTION_TRACES = 256,
    OPTION_VERSION,
    FIRST_TASK = 512,
    FIRST_STRING = 1024,
    FIRST_FLAG = 2048
};

#define TASK(name, task)                                                                           \
    { name, no_argument, NULL, FIRST_TASK + (task) }
#define STRING(name, field)                                                                        \
    { name, required_argument, NULL, FIRST_STRING + offsetof(Options, field) }
#define FLAG(name, field)                                                                          \
    { name, no_argument, NULL, FIRST_FLAG + offsetof(Options, field) }

static const struct option known[] = {
    TASK("compile", TASK_COMPILE),
    TASK("check", TASK_CHECK),
    TASK("shrink", TASK_SHRINK),
    TASK("debug", TASK_DEBUG),
    TASK("view", TASK_VIEW),
    TASK("inspect", TASK_INSPECT),
    TASK("doctor", TASK_DOCTOR),
    TASK("describe", TASK_DESCRIBE),
    TASK("rubric", TASK_RUBRIC),
    STRING("trace", only),
    STRING("layout", layout),
    STRING("config", config),
    STRING("seed", seed),
    STRING("seed-file", seed_file),
    STRING("json", json),
    STRING("platform", platform),
    STRING("deadline", deadline),
    STRING("require-guards", guards),
    FLAG("checkpoint", checkpoint),
    FLAG("feedback", feedback),
    FLAG("full-timing", full_timing),
    STRING("at", at),
    STRING("run", command),
    STRING("out", out),
    {"traces", required_argument, NULL, OPTION_TRACES},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

/* Returns false if there is no such option, or its value is missing. */
static bool take_option(Options *options, int option) {
    if (option >= FIRST_FLAG) {
        *(bool *)((char *)options + option - FIRST_FLAG) = true;
    } else if (option >= FIRST_STRING) {
        *(const char **)((char *)options + option - FIRST_STRING) = optarg;
    } else if (option >= FIRST_TASK) {
        options->task = (Task)(option - FIRST_TASK);
    } else if (option == OPTION_TRACES || option == 'f') {
        options->traces[options->trace_count++] = optarg;
    } else if (option == 'h' || option == OPTION_VERSION) {
        fputs(option == 'h' ? help : "mdriver " KIT_VERSION "\n", stdout);
        exit(0);
    } else if (option == 'c') {
        options->task = TASK_CHECK;
        options->traces[options->trace_count++] = optarg;
    } else if (option == 't') {
        options->folder = optarg;
    } else if (option == 's') {
        options->time_limit = strcmp(optarg, "0") == 0 ? NULL : optarg;
    } else if (option == 'v' || option == 'V') {
        options->classic.verbosity = option == 'V' ? 2 : 1;
    } else if (option == 'l') {
        options->classic.with_libc = true;
    } else if (option == 'g') {
        options->classic.with_index = true;
    } else if (option == 'A') {
        options->platform = "autolab";
    } else if (option != 'a') {
        return false;
    }
    return true;
}

bool options_parse(Options *options, int argc, char **argv, Error *error) {
    *options = (Options){.traces = allocate((size_t)argc, sizeof(char *))};
    bool ok = true;
    for (int option = 0;
         (option = getopt_long(argc, argv, ":hf:t:c:s:vVlgAa", known, NULL)) != -1;) {
        if (!take_option(options, option) && ok) {
            char letter[] = {'-', (char)optopt, '\0'};
            bool is_a_letter = optopt > 0 && optopt < OPTION_TRACES;
            ok = error_set(error, "%s %s; see mdriver --help",
                           is_a_letter ? letter : argv[optind - 1],
                           option == ':' ? "needs a value" : "is not an option");
        }
    }
    if (options->folder != NULL && options->trace_count == 0) {
        options->traces[options->trace_count++] = options->folder;
    }
    if (options->command != NULL) {
        options->task = TASK_RUN;
    }
    if (optind < argc) {
        options->source = argv[optind];
    }
    if (ok && argc - optind > 1) {
        return error_set(error, "mdriver grades one file, but was given %d", argc - optind);
    }
    return ok;
}
