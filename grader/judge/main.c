/* mdriver: reads its input, hands it to the pipeline, and reports. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/base/progress.h"
#include "common/input/lines.h"
#include "common/input/recipe.h"
#include "judge/compile/compile.h"
#include "judge/crashes.h"
#include "judge/doctor.h"
#include "judge/options.h"
#include "judge/pipeline.h"
#include "judge/report/report.h"
#include "judge/tools/tools.h"

#define LONGEST_DEADLINE 1000000

/* Static, so that a fatal error anywhere can still be reported. */
static Options options;
static Kit kit;
static Grading grading;
static const Platform *platform;

/* Held from the start, so that even running out of descriptors can be reported. */
static int spare_descriptor = -1;

/* Writes all that was asked for, and returns the exit status. */
static int report(void) {
    static const int statuses[] = {[VERDICT_PASS] = 0,
                                   [VERDICT_FAIL] = EXIT_SUBMISSION_FAILED,
                                   [VERDICT_REJECTED] = EXIT_SUBMISSION_FAILED,
                                   [VERDICT_ERROR] = EXIT_GRADER_FAILED};
    progress_clear();
    Error error;
    bool written = options.json == NULL || result_write(&grading, options.json, &error);
    classic_print_tables(&options.classic, &grading);
    if (platform == NULL) {
        terminal_report(&grading);
    }
    classic_print_index(&options.classic, &grading);
    if (platform != NULL) {
        written &= platform_report(platform, &grading, options.out, &error);
    }
    if (!written) {
        fflush(stdout);
        fprintf(stderr, "error: %s\n", error.text);
    }
    return written ? statuses[grading.verdict] : EXIT_GRADER_FAILED;
}

/* Every call of fatal ends up here. */
static void report_error(const char *message) {
    close(spare_descriptor);
    grading.verdict = VERDICT_ERROR;
    grading.found.trace_count = grading.found.situations.count = 0;
    grading.score = score_nothing(&grading.config, "nothing was graded");
    fail(&grading.failure, FAULT_GRADER, "%s", message);
    report();
}

static void refuse_to_overwrite(const char *input) {
    const char **outputs[] = {&options.json, &options.out};
    for (size_t i = 0; input != NULL && i < COUNT_OF(outputs); i++) {
        if (*outputs[i] != NULL && paths_are_same_file(*outputs[i], input)) {
            *outputs[i] = NULL;
            fatal("the output would overwrite %s", input);
        }
    }
}

/* Hashes are of the files as they are on disk, so that sha256sum can confirm them. */
static void load_config(const char *path, const Config *defaults) {
    Config config;
    Error error;
    require_ok(config_load(&config, defaults, path, &error), &error);
    Text bytes = file_read_or_die(path, MIB);
    grading.provenance.config = sha256(bytes.bytes, bytes.length);
    if (options.layout != NULL) {
        require_ok(config_set(&config, "layout", options.layout, &error), &error);
    }
    if (options.time_limit != NULL) {
        require_ok(config_set(&config, "time_limit", options.time_limit, &error), &error);
    }
    if (options.checkpoint && config.checkpoint_points == 0) {
        fatal("this course has no checkpoint: %s sets no checkpoint_points", path);
    }
    config.checkpoint = options.checkpoint ? SWITCH_ON : config.checkpoint;
    config_apply_switches(&config);
    if (config_conflict(&config) != NULL) {
        fatal("%s: %s", path, config_conflict(&config));
    }
    if (config.has_retired_key) {
        fprintf(stderr,
                "%s: notice: speed_floor and checker_any_layout are now always off. Delete them\n",
                path);
    }
    grading.lacks_scales = config_lacks_scales(&config, defaults);
    if (grading.lacks_scales && options.task == TASK_GRADE) {
        fprintf(stderr, "%s: warning: its policy has no scales yet. make handout sets them\n",
                path);
    }
    grading.config = config;
}

/* Loads the traces that the options ask for, and notes whether situations are run too. */
static void load_traces(const char *config_path, const char *seed) {
    TraceSuite *suite = &grading.suite;
    Error error;
    if (options.trace_count == 0) {
        require_ok(suite_add_course(suite, &grading.config, config_path, kit.traces, &error),
                   &error);
    }
    for (size_t i = 0; i < options.trace_count; i++) {
        require_ok(suite_add_path(suite, options.traces[i], &error), &error);
    }
    grading.provenance.seed = sha256_labelled("fingerprint", seed);
    grading.has_secret_seed = strcmp(seed, PUBLIC_SEED) != 0;
    grading.with_exam = options.only == NULL;
    grading.with_situations = options.only == NULL && options.trace_count == 0;
    /* A trace goes before a situation of the same name. */
    bool names_no_trace = options.only != NULL && !suite_can_select(suite, options.only);
    if (names_no_trace && situation_named(options.only) != NULL) {
        grading.only_situation = situation_named(options.only);
        if (!situation_is_on(grading.only_situation, &grading.config)) {
            fatal("%s is no part of this course", options.only);
        }
        grading.with_situations = grading.unscored = true;
        *suite = (TraceSuite){0};
        return;
    }
    if (options.only != NULL) {
        require_ok(suite_select(suite, options.only, &error), &error);
    } else if (options.task == TASK_CHECK && options.trace_count == 0) {
        size_t all = suite->count;
        suite_drop_scored(suite);
        grading.workloads_left_out = all > suite->count;
    }
    for (size_t i = 0; i < suite->count; i++) {
        refuse_to_overwrite(suite->entries[i].path);
    }
    require_ok(suite_load(suite, &grading.config, seed, &error), &error);
    for (size_t i = 0; i < suite->count; i++) {
        print_warnings(&suite->entries[i].trace.warnings);
    }
    bool scores = options.task == TASK_GRADE || options.task == TASK_DESCRIBE;
    if (scores && options.trace_count == 0 && options.only == NULL) {
        suite_warn_about_unmeasured_parts(suite, &grading.config);
    }
    print_warnings(&suite->warnings);
}

/* A missing file is the user's error, except on a platform, where the student left it out. */
static bool read_submission(void) {
    Error error;
    if (submission_read(&grading.submission, options.source, &grading.course, &error)) {
        grading.provenance.submission = &grading.submission;
        grading.submission.may_need_tracing =
            options.task != TASK_COMPILE && options.task != TASK_RUN;
        return true;
    }
    require_ok(platform != NULL, &error);
    return fail(
        &grading.failure, FAULT_NO_FILE,
        "No usable mm.c was handed in: there is none, or more than one, or it is too large.");
}

/* Builds the file, and then grades it or hands it to a tool. Returns the exit status. */
static int work_on_submission(void) {
    size_t seconds = 0;
    if (options.deadline != NULL &&
        !parse_count_between(options.deadline, 0, LONGEST_DEADLINE, &seconds)) {
        fatal("--deadline takes a whole number of seconds, not '%s'", options.deadline);
    }
    if (!grading.for_sending) {
        const char *source = paths_are_same_file(options.source, "mm.c") ? NULL : options.source;
        grading.setting = (Setting){kit.command, source, options.layout, options.config};
    }
    bool is_read = read_submission();
    bool is_built =
        is_read && submission_build(&grading.submission, &kit, &grading.config, &grading.failure);
    grading.provenance.compiler = options.json != NULL ? compiler_version(&kit) : NULL;
    if (!is_built) {
        grading.verdict = VERDICT_REJECTED;
        grading.score = score_nothing(&grading.config, is_read ? "the file was rejected"
                                                               : "there is no file to grade");
    } else if (options.task == TASK_RUN) {
        return tool_run_program(&kit, &grading, options.command);
    } else if (options.task >= TASK_SHRINK) {
        return pipeline_use_tool(&grading, &kit, &options);
    } else if (options.task != TASK_COMPILE) {
        pipeline_grade(&grading, &kit, seconds);
    }
    return report();
}

/* Turns the options on timing, the report and the guards into settings of the grading. */
static void apply_options(void) {
    if (options.platform != NULL) {
        platform = platform_named(options.platform);
        if (platform == NULL) {
            fatal("--platform is '%s', but must be gradescope, autolab or prairielearn",
                  options.platform);
        }
    }
    bool needs_speed =
        options.full_timing || options.classic.with_libc || options.classic.with_index;
    grading.times_in_full = needs_speed || platform != NULL || options.classic.verbosity > 0;
    if (needs_speed && !kit.is_native) {
        fatal("--full-timing, -g and -l need the speed, which is measured only on Linux");
    }
    /* Only the JSON result has a line for each failure. */
    grading.explanations.skips_repeats = options.json == NULL;
    grading.for_sending = options.feedback || platform != NULL;
    if (options.guards != NULL) {
        guards_require(options.guards);
    }
}

int main(int argc, char **argv) {
    signal(SIGCHLD, SIG_DFL); /* If our parent ignored it, we could not learn how a worker ended. */
    signal(SIGXFSZ, SIG_IGN); /* A file that is too large is then an error that we can report. */
    spare_descriptor = open("/dev/null", O_RDONLY | O_CLOEXEC);
    fatal_set_handler(report_error);
    crashes_watch();
    Error error;
    bool usable = options_parse(&options, argc, argv, &error);
    grading.unscored = options.task != TASK_GRADE;
    kit = kit_find();
    grading.is_native = kit.is_native;
    if (options.source == NULL) {
        bool has_only_the_skeleton = !path_exists("mm.c") && path_exists(kit.skeleton);
        options.source = has_only_the_skeleton ? kit.skeleton : "mm.c";
    }
    const char *config_path = options.config != NULL ? options.config : kit.config;
    refuse_to_overwrite(options.source);
    refuse_to_overwrite(config_path);
    refuse_to_overwrite(options.seed_file);
    Config defaults;
    Error damage;
    require_ok(config_load(&defaults, NULL, kit.config, &damage), &damage);
    grading.config = defaults; /* for the report of an error */
    config_apply_switches(&grading.config);
    require_ok(usable, &error);
    apply_options();
    char *seed = seed_take(options.seed, options.seed_file);
    load_config(config_path, &defaults);
    if (grading.config.pointer_size == 4) {
        kit = kit_narrowed(&kit);
    }
    require_ok(course_files_read(&grading.course, &grading.config, config_path, &error), &error);
    grading.provenance.course = &grading.course;
    if (options.task == TASK_DOCTOR) {
        return doctor_report(&kit, &grading.config);
    }
    if (options.task == TASK_RUBRIC) {
        rubric_print(&grading.config);
        return 0;
    }
    doctor_require_worker(&kit);
    if (options.task != TASK_COMPILE && options.task != TASK_RUN) {
        load_traces(config_path, seed);
    }
    if (options.task == TASK_DESCRIBE) {
        doctor_prove(&kit, &grading.config);
        grading.provenance.compiler = compiler_version(&kit);
        description_print(&grading);
        return 0;
    }
    return work_on_submission();
}
