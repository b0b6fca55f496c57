/* mmtrace: makes, converts and describes traces. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/version.h"
#include "common/input/lines.h"
#include "common/input/recipe.h"
#include "common/input/suite.h"
#include "programs/mmtrace/mmtrace.h"

#define MAX_COMMENT_LENGTH 2000

static const char help[] =
    "Usage: mmtrace generate [--seed TEXT] [-o FILE] RECIPE\n"
    "       mmtrace record [--only NAME] [--limit N] [-o FILE] -- COMMAND...\n"
    "       mmtrace convert [-o FILE] TRACE\n"
    "       mmtrace stat [--seed TEXT] FILE-OR-FOLDER...\n"
    "\n"
    "  generate   writes the trace that a recipe and a seed stand for\n"
    "  record     runs a program, and writes its allocations as a trace\n"
    "  convert    writes another kit's trace in this kit's form\n"
    "  stat       describes sizes, lifetimes, the peak and the best utilization possible\n"
    "\n"
    "  -o, --output FILE  the default is standard output; for record, COMMAND.trace\n"
    "  --seed TEXT        the default is MM_SEED, or else '" PUBLIC_SEED "'\n"
    "  --only NAME        of the programs that COMMAND starts, keep only this one\n"
    "  --limit N          keep only the first N requests\n"
    "  --help, --version\n";

typedef struct {
    const char *command, *output, *seed, *only, *limit;
    char **operands;
    int operand_count;
} Arguments;

/* Adds the trace to `text`, and writes that. With no path, it goes to standard output. */
static void write_trace(const Trace *trace, Text *text, const char *path) {
    trace_write(trace, text);
    if (path != NULL) {
        file_write_or_die(path, text);
    } else if (fputs(text_string(text), stdout) == EOF || fflush(stdout) != 0) {
        fatal("cannot write to standard output");
    }
}

/* Does both generate and convert. */
static int rewrite(const Arguments *arguments) {
    const char *path = arguments->operands[0];
    bool from_recipe = strcmp(arguments->command, "generate") == 0 || is_recipe(path);
    if (arguments->operand_count > 1) {
        fatal("expected one file, but was given %d", arguments->operand_count);
    }
    if (arguments->output != NULL && paths_are_same_file(arguments->output, path)) {
        fatal("the trace would overwrite its %s, %s", from_recipe ? "recipe" : "original", path);
    }
    Trace trace = {0};
    Error error;
    if (from_recipe) {
        require_ok(recipe_generate(path, recipe_seed(arguments->seed), &trace, &error), &error);
    } else {
        require_ok(trace_read(&trace, path, LARGEST_HEAP_LIMIT, &error), &error);
    }
    print_warnings(&trace.warnings);
    write_trace(&trace, &(Text){0}, arguments->output);
    return 0;
}

static int describe(const Arguments *arguments) {
    TraceSuite suite = {0};
    Error error;
    for (int i = 0; i < arguments->operand_count; i++) {
        require_ok(suite_add_path(&suite, arguments->operands[i], &error), &error);
    }
    for (SuiteEntry *entry = suite.entries; entry < suite.entries + suite.count; entry++) {
        require_ok(
            suite_load_entry(entry, LARGEST_HEAP_LIMIT, recipe_seed(arguments->seed), &error),
            &error);
        if (entry > suite.entries) {
            printf("\n");
        }
        print_warnings(&entry->trace.warnings);
        stat_print(entry->path, &entry->trace);
    }
    return 0;
}

/* Adds the command that made the trace, as a comment. It is always a single line. */
static void add_command_comment(Text *text, const Recording *recording) {
    text_add(text, "# mmtrace record");
    if (recording->only != NULL) {
        text_add(text, " --only ");
        add_shell_word(text, recording->only);
    }
    if (recording->limit < MAX_REQUESTS) {
        text_add(text, " --limit %zu", recording->limit);
    }
    text_add(text, " --");
    for (char **word = recording->command; *word != NULL; word++) {
        text_add(text, " ");
        add_shell_word(text, *word);
    }
    for (char *end = text->bytes; (end = strpbrk(end, "\r\n")) != NULL;) {
        *end = ' ';
    }
    if (text->length > MAX_COMMENT_LENGTH) {
        text->length = MAX_COMMENT_LENGTH;
        text_add(text, " ...");
    }
    text_add(text, "\n");
}

static int record_command(const Arguments *arguments) {
    Recording recording = {arguments->operands, arguments->only, MAX_REQUESTS};
    if (arguments->limit != NULL &&
        !parse_count_between(arguments->limit, 1, MAX_REQUESTS, &recording.limit)) {
        fatal("--limit is '%s', but must be from 1 to %d", arguments->limit, MAX_REQUESTS);
    }
    const char *path = arguments->output != NULL
                           ? arguments->output
                           : format("%s.trace", path_name(recording.command[0]));
    if (arguments->output == NULL && path_exists(path)) {
        fatal("%s exists already; name the new trace with -o FILE", path);
    }
    Error error;
    require_ok(file_is_writable(path, &error),
               &error); /* First, as the run may be hard to repeat. */
    Trace trace;
    int status = record(&recording, &trace);
    Text text = {0};
    add_command_comment(&text, &recording);
    write_trace(&trace, &text, path);
    fprintf(stderr, "Wrote %s, with %zu request%s\n", path, trace.length - 1,
            plural(trace.length - 1));
    return status;
}

static const struct {
    const char *name, *operand;
    const char *options; /* the getopt codes of the options that it takes */
    int (*run)(const Arguments *);
} commands[] = {{"generate", "a recipe", "so", rewrite},
                {"record", "a command", "onl", record_command},
                {"convert", "a trace", "o", rewrite},
                {"stat", "a trace", "s", describe}};

static Arguments parse(int argc, char **argv, const char *allowed) {
    static const struct option known[] = {{"output", required_argument, NULL, 'o'},
                                          {"seed", required_argument, NULL, 's'},
                                          {"only", required_argument, NULL, 'n'},
                                          {"limit", required_argument, NULL, 'l'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'v'},
                                          {0}};
    Arguments arguments = {.command = argv[0]};
    const char **values[] = {&arguments.output, &arguments.seed, &arguments.only, &arguments.limit};
    /* For record, stop at COMMAND: the options after it belong to that program. */
    bool is_record = strcmp(arguments.command, "record") == 0;
    for (int code = 0, at = 0;
         (code = getopt_long(argc, argv, is_record ? "+ho:" : "ho:", known, &at)) != -1; at = 0) {
        if (code == 'h' || code == 'v') {
            fputs(code == 'h' ? help : "mmtrace " KIT_VERSION "\n", stdout);
            exit(0);
        }
        if (code == '?') {
            fatal("see mmtrace --help");
        }
        if (strchr(allowed, code) == NULL) {
            fatal("--%s does not go here; see mmtrace --help", known[at].name);
        }
        *values[at] = optarg;
    }
    arguments.operands = argv + optind;
    arguments.operand_count = argc - optind;
    return arguments;
}

int main(int argc, char **argv) {
    for (size_t i = 0; argc > 1 && i < COUNT_OF(commands); i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            Arguments arguments = parse(argc - 1, argv + 1, commands[i].options);
            if (arguments.operand_count == 0) {
                fatal("mmtrace %s needs %s; see mmtrace --help", argv[1], commands[i].operand);
            }
            return commands[i].run(&arguments);
        }
    }
    parse(argc, argv, "");
    fatal("expected generate, record, convert or stat; see mmtrace --help");
}
