/* The report stage: writes what a grading found, for people and for programs. */
#pragma once

#include "common/base/json_writer.h"
#include "common/base/sha256.h"
#include "common/input/suite.h"
#include "judge/check/check.h"
#include "judge/explain/explain.h"
#include "judge/report/style.h"
#include "judge/score/score.h"

/* ---- Provenance ----
 * What a regrade needs to know, to show that it grades the same file in the same way. */

/* What is not known yet, as after an error, is empty. */
typedef struct {
    const char *compiler;
    const CourseFiles *course;
    const Submission *submission; /* NULL until it is read */
    Digest config, seed;
} Provenance;

/* ---- suggestion.c ----
 * Commands for the reader to type next: make's, or mdriver's where the kit is installed. */

/* The options that a suggested command must repeat. The seed is not among them: it is secret. */
typedef struct {
    const char *command;                  /* or NULL for make */
    const char *source, *layout, *config; /* each NULL if it is the default */
} Setting;

/* `task` is a make target. `trace` and `at` may be NULL. */
const char *suggest(const Setting *setting, const char *task, const char *trace, const char *at);

/* ---- Grading ----
 * All that one run of mdriver was asked and found out. The reports read it. */

typedef enum {
    VERDICT_PASS,
    VERDICT_FAIL,
    VERDICT_REJECTED,
    VERDICT_ERROR
} Verdict;

typedef struct {
    Config config;
    CourseFiles course;
    Submission submission;
    TraceSuite suite;
    bool is_native; /* Elsewhere there is no speed, and no debugger. */
    bool unscored;  /* make check: no timing, and no score */
    bool workloads_left_out;
    bool times_in_full;
    bool for_sending; /* the report goes to a student: leave out this machine's paths and guards */
    bool has_secret_seed;
    bool was_shrunk; /* its one trace has just been cut down */
    Setting setting;
    bool with_situations, with_exam;
    const Situation *only_situation; /* or NULL for all */

    Verdict verdict;
    Failure failure; /* for VERDICT_REJECTED and VERDICT_ERROR */
    Results found;
    Explanations explanations;
    Explanations of_checker;
    Debugging debugging;
    SourcePlace needs_zeros; /* in fresh memory */
    bool lacks_scales;       /* see config_lacks_scales */
    bool was_silenced; /* debugging made it so slow that the workloads ran without it, untimed */
    Text small_trace;  /* fails as a workload of the secret seed did */
    Growth growth;     /* of the one trace that was asked for */
    LineCounts counts; /* likewise */
    Score score;
    Steadiness steadiness;
    Provenance provenance;
} Grading;

/* ---- terminal.c ----
 * The report that a person reads. */

/* A failing report is made briefer, one step after another, until it fits on the screen. */
typedef enum {
    BRIEF_NOT_AT_ALL,
    BRIEF_FOLD_PASSES,   /* one row for what a function passes; warnings without their code */
    BRIEF_FOLD_WARNINGS, /* only the first warning */
    BRIEF_LIST_NAMES,    /* the other situations by name only */
    BRIEF_COUNT_ONLY,    /* one row for each function, and no notes on waste */
    BRIEF_NO_WRITES,
    BRIEF_NO_DRAWING /* and no warning either */
} Brevity;

void terminal_report(const Grading *grading);

size_t count_traces(const Grading *grading, TraceVerdict verdict);

/* ---- compiler_output.c ----
 * The part of the terminal report that shows the compiler's warnings and errors. */

void print_compiler_warnings(const Grading *grading, Brevity brevity);

/* The whole report on a file that is rejected. */
void print_rejection(const Grading *grading);

/* ---- leading.c ----
 * One mistake fails in many places. This chooses the failures that are worth showing. */

/* The failure that is explained in full, or NULL. */
const TraceResult *leading_failure(const Grading *grading);

/* NULL if the result is that of a trace. */
const SituationResult *situation_of(const Grading *grading, const TraceResult *result);

/* The function whose call did the damage. */
RequestKind function_at_fault(const Grading *grading, const TraceResult *result);

/* A failure of this function whose cause seems not to be that of the leading one, or NULL. There
 * must be a leading one. */
const TraceResult *other_failure(const Grading *grading, RequestKind function);

/* ---- diagnosis.c ----
 * The part of the terminal report that says what went wrong. */

void print_failure(const Grading *grading, const TraceResult *result, Brevity brevity);

/* Explains the leading failure, and ends with the one command to type next. */
void print_diagnosis(const Grading *grading, Brevity brevity);

#define OUTPUT_LINES_SHOWN 4

/* How many traces and situations were run. It is 0 if the file was only compiled. */
size_t count_results(const Grading *grading);

/* The result of the one trace or situation that was run, or NULL if there were more. */
const TraceResult *result_run_alone(const Grading *grading);

/* A line for each function that has an other_failure. */
void print_other_failures(const Grading *grading);

void print_explanation(const Explanation *explanation);
void print_last_output(const Output *output, size_t lines);

/* Suggests "make TASK" for one trace of this grading. `at` may be NULL. */
void print_command(const Grading *grading, const TraceResult *result, const char *purpose,
                   const char *task, const char *at);

/* The name by which a command can ask for that trace or situation. */
const char *name_to_type(const TraceResult *result);

/* ---- situation_table.c ----
 * The part of the terminal report that lists the situations. */

/* After a pass, says on how many heaps each function was tried. */
void print_situation_totals(const Grading *grading);

size_t count_situations(const Grading *grading, TraceVerdict verdict);

/* Whether all pass, with nothing to remark on. */
bool every_situation_is_right(const Grading *grading);

void print_situations(const Grading *grading, Brevity brevity);

/* What the situations have shown besides passes and failures. */
void print_situation_notes(const Grading *grading, Brevity brevity);

/* "pass", "FAIL", "to do" and so on. */
const char *situation_label(const SituationResult *result);

/* NULL if the policy is kept. */
const SituationResult *first_policy_miss(const Grading *grading);

/* ---- points.c ----
 * The measurements, the parts of the score, and what to do about each lost point. */

void print_workloads(const Grading *grading);
void print_parts(const Grading *grading, bool with_next_steps);

/* Empty for a part with full marks. */
const char *next_step(const Grading *grading, const Part *part);

/* Whether its utilization and speed may go on a leaderboard: every trace ran, and passed. */
bool is_ranked(const Grading *grading);

/* ---- waste.c ----
 * Says where the heap's bytes went at the peak, so that a student knows what to work on. */

typedef struct {
    const char *field; /* in the JSON result */
    const char *label, *meaning, *advice;
} UseName;

extern const UseName use_names[USE_COUNT];

/* For a trace that passed. Over all uses, they add up to its final heap size. */
size_t bytes_used(const TraceResult *result, Use use);

/* Ends a line of the table of workloads. */
void print_largest_waste(const TraceResult *result);

void print_usage(const TraceResult *result, const Growth *growth);

/* ---- busy_lines.c ---- */

/* For the one trace whose lines were counted. */
void print_busiest_lines(const Grading *grading, const Trace *trace);

/* ---- feedback.c ----
 * What a student needs to hear about their mm_check. */

/* The kinds of damage that it let through, each once. Returns how many. */
size_t missed_kinds(const Exam *exam, const char *kinds[DAMAGE_COUNT]);

/* Adds nothing if there is nothing to improve. In `detail`, each miss gets its own line. */
void describe_exam(const Exam *exam, bool detail, Text *out);

/* ---- result.c ----
 * The JSON result. Fields may be added, but one
 * that has been released keeps its name and meaning. */

bool result_write(const Grading *grading, const char *path, Error *error);

/* mdriver --describe: how a file would be graded, as JSON, so that mmlab reads no config. */
void description_print(const Grading *grading);

/* ---- provenance.c ----
 * Writes what a regrade needs to know into a JSON result. */

void provenance_write(const Provenance *provenance, const TraceSuite *suite, Json *json);

/* ---- platform.c ----
 * The result in the form that a grading platform reads. */

typedef struct Platform Platform;

/* NULL if there is none of that name. */
const Platform *platform_named(const char *name);

/* Prints the report with the result, for Autolab, or else writes both to `path`. */
bool platform_report(const Platform *platform, const Grading *grading, const char *path,
                     Error *error);

/* ---- rubric.c ----
 * A config in words. make handout puts this in the students' README, so the two agree. */

/* As Markdown. */
void rubric_print(const Config *config);

/* ---- classic.c ----
 * What the classic mdriver's flags print, for the scripts and the habits that rely on them. */

typedef struct {
    int verbosity; /* 1 for -v, 2 for -V */
    bool with_libc, with_index;
} Classic;

/* The tables go before the report, and the lines for scripts after it. */
void classic_print_tables(const Classic *classic, const Grading *grading);
void classic_print_index(const Classic *classic, const Grading *grading);
