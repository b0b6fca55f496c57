/* mdriver: takes one allocator through the stages, one folder of the grader to each.
 *
 *     input -> compile -> run (worker) -> check -> explain -> score -> report
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/files.h"
#include "base/memory.h"
#include "base/progress.h"
#include "compile/compiler.h"
#include "explain/explain.h"
#include "input/lines.h"
#include "mdriver/doctor.h"
#include "mdriver/options.h"
#include "mdriver/seed.h"
#include "report/result.h"
#include "report/rubric.h"
#include "report/style.h"
#include "report/terminal.h"
#include "score/counting.h"
#include "score/timing.h"
#include "tools/tools.h"

/* Static, so that a fatal error anywhere can still be reported. */
static Options options;
static Grading grading;

static int report(void) {
    static const int statuses[] = {0, EXIT_SUBMISSION_FAILED, EXIT_SUBMISSION_FAILED,
                                   EXIT_GRADER_FAILED};
    progress_clear();
    Error error;
    bool written = options.json == NULL || result_write(&grading, options.json, &error);
    terminal_report(&grading);
    if (!written) {
        fflush(stdout);
        fprintf(stderr, "error: %s\n", error.text);
    }
    return written ? statuses[grading.verdict] : EXIT_GRADER_FAILED;
}

static void report_error(const char *message) {
    grading.verdict = VERDICT_ERROR;
    grading.result_count = 0;
    grading.score = (Score){.max_score = config_total_points(&grading.config)};
    fail(&grading.failure, FAULT_GRADER, "%s", message);
    report();
}

static void refuse_to_overwrite(const char *input) {
    if (options.json != NULL && paths_are_same_file(options.json, input)) {
        options.json = NULL;
        fatal("the JSON result would overwrite %s", input);
    }
    if (options.out != NULL && paths_are_same_file(options.out, input)) {
        fatal("the output would overwrite %s", input);
    }
}

static void add_variable(Text *text, const char *name, const char *value) {
    if (value != NULL) {
        text_add(text, " %s=", name);
        add_shell_word(text, value);
    }
}

/* Never the seed: students see these commands. */
static char *make_variables(void) {
    Text text = {0};
    text_append(&text, "", 0);
    add_variable(&text, "MM", paths_are_same_file(options.source, "mm.c") ? NULL : options.source);
    add_variable(&text, "LAYOUT", options.layout);
    add_variable(&text, "CONFIG", options.config);
    return text.bytes;
}

static bool load_traces(const Kit *kit, const char *seed, Error *error) {
    TraceSuite *suite = &grading.suite;
    bool ok = options.trace_count > 0 ||
              suite_add_course(suite, &grading.config,
                               options.config ? options.config : kit->config, kit->traces, error);
    for (size_t i = 0; ok && i < options.trace_count; i++) {
        ok = suite_add_path(suite, options.traces[i], error);
    }
    if (ok && options.only != NULL) {
        ok = suite_select(suite, options.only, error);
    } else if (options.task == TASK_CHECK && options.trace_count == 0) {
        suite_drop_scored(suite);
    }
    for (size_t i = 0; i < suite->count; i++) {
        refuse_to_overwrite(suite->entries[i].path);
    }
    return ok && suite_load(suite, &grading.config, seed, error);
}

/* Of the files as they are on disk, so that sha256sum can confirm them. */
static void note_provenance(const char *config_path, const char *seed) {
    const Text *source = &grading.submission.source;
    Text config;
    Error error;
    if (!file_read(config_path, MIB, &config, &error)) {
        fatal("%s", error.text);
    }
    grading.provenance.submission = sha256(source->bytes, source->length);
    grading.provenance.config = sha256(config.bytes, config.length);
    grading.provenance.seed = sha256_labelled("fingerprint", seed);
    text_free(&config);
}

static TraceResult *judge_next(Judge *judge) {
    TraceResult *result = &grading.results[grading.result_count];
    result->entry = &grading.suite.entries[grading.result_count];
    progress_show(result->entry->name, grading.result_count++, grading.suite.count);
    judge_trace(judge, result);
    return result;
}

static int run_tool(Judge *judge) {
    static int (*const tools[])(const ToolJob *) = {tool_shrink, tool_debug, tool_view};
    ToolJob job = {judge, &grading, .has_at = options.at != NULL, .out = options.out};
    do {
        job.result = judge_next(judge);
    } while (job.result->verdict != TRACE_FAILED && grading.result_count < grading.suite.count);
    const SuiteEntry *entry = job.result->entry;
    if (job.result->verdict != TRACE_FAILED && grading.result_count > 1) {
        fatal("no trace fails, so say which one you mean, as in TRACE=%s",
              grading.suite.entries[0].name);
    }
    if (job.result->verdict == TRACE_SKIPPED) {
        fatal("%s needs mm_realloc, which %s does not define", entry->name, options.source);
    }
    if (job.has_at && (!parse_count(options.at, &job.at) || job.at >= entry->trace.length)) {
        fatal("AT is '%s', but the requests of %s run from 1 to %zu, and 0 is mm_init", options.at,
              entry->name, entry->trace.length - 1);
    }
    return tools[options.task - TASK_SHRINK](&job);
}

static int run_traces(Judge *judge) {
    size_t count = grading.suite.count;
    while (grading.result_count < count) {
        judge_next(judge);
    }
    if (grading.config.checker_points > 0 && options.only == NULL) {
        grading.exam = exam_hold(judge);
    }
    if (grading.exam.outcome == EXAM_FALSE_ALARM) {
        grading.false_alarm = explain_false_alarm(judge, &grading.exam);
    }
    if (!grading.unscored) {
        if (grading.config.speed_method == SPEED_COUNTED) {
            counting_run(judge, grading.results, count);
        } else {
            grading.steadiness = timing_run(judge, grading.results, count);
        }
        grading.score = score_compute(&grading.config, grading.results, count, &grading.exam);
    }
    grading.explanations = explain_failures(judge, grading.results, count);
    for (size_t i = 0; i < count; i++) {
        if (grading.results[i].verdict == TRACE_FAILED) {
            grading.verdict = VERDICT_FAIL;
        }
    }
    return report();
}

static int grade(const Kit *kit) {
    bool built = submission_build(&grading.submission, kit, &grading.config, &grading.failure);
    grading.provenance.compiler = options.json != NULL ? compiler_version(kit) : NULL;
    if (!built) {
        grading.verdict = VERDICT_REJECTED;
        grading.score.max_score = config_total_points(&grading.config);
        return report();
    }
    if (options.task == TASK_COMPILE) {
        return report();
    }
    size_t longest = EXAM_TRACE_LENGTH;
    for (size_t i = 0; i < grading.suite.count; i++) {
        longest = larger(longest, grading.suite.entries[i].trace.length);
    }
    Judge judge = {.config = &grading.config,
                   .kit = kit,
                   .submission = &grading.submission,
                   .arena = arena_create(grading.config.heap_limit, longest)};
    grading.results = allocate(grading.suite.count, sizeof *grading.results);
    return options.task >= TASK_SHRINK ? run_tool(&judge) : run_traces(&judge);
}

int main(int argc, char **argv) {
    signal(SIGCHLD, SIG_DFL); /* If our parent ignored it, we could not learn how a worker ended. */
    grading.config = config_defaults();
    fatal_set_handler(report_error);
    Error error;
    bool usable = options_parse(&options, argc, argv, &error);
    char *seed = seed_take(options.seed, options.seed_file);
    static Kit kit;
    kit = kit_find();
    const char *config_path = options.config != NULL ? options.config : kit.config;
    refuse_to_overwrite(options.source);
    refuse_to_overwrite(config_path);
    refuse_to_overwrite(options.seed_file != NULL ? options.seed_file : "");
    if (!usable || !config_load(&grading.config, config_path, &error) ||
        (options.layout != NULL &&
         !config_set(&grading.config, "layout", options.layout, &error))) {
        fatal("%s", error.text);
    }
    if (options.task == TASK_DOCTOR) {
        return doctor_report(&kit);
    }
    if (options.task == TASK_RUBRIC) {
        rubric_print(&grading.config);
        return 0;
    }
    if ((options.task != TASK_COMPILE && !load_traces(&kit, seed, &error)) ||
        !submission_read(&grading.submission, options.source, &error)) {
        fatal("%s", error.text);
    }
    note_provenance(config_path, seed);
    grading.unscored = options.task != TASK_GRADE;
    grading.make_variables = make_variables();
    return grade(&kit);
}
