/* What the files of mdriver's top level share. Each stage has a header of its own. */
#pragma once

#include "common/host/kit.h"
#include "judge/report/report.h"

/* ---- options.c ----
 * mdriver's command line. */

typedef enum {
    TASK_GRADE,
    TASK_CHECK,
    TASK_COMPILE,
    TASK_RUBRIC,
    TASK_DOCTOR,
    TASK_DESCRIBE,
    TASK_RUN,
    TASK_SHRINK, /* from here on, the tools */
    TASK_DEBUG,
    TASK_INSPECT,
    TASK_VIEW
} Task;

typedef struct {
    Task task;
    const char *source;
    const char **traces;
    size_t trace_count;
    const char *only, *layout, *config, *seed_file, *json, *at, *out, *platform, *deadline,
        *command, *guards;
    const char *folder, *time_limit; /* -t and -s */
    Classic classic;
    bool feedback, full_timing;
    char *seed;
} Options;

/* Answers --help and --version itself, and exits. It parses all the arguments even after a
 * bad one, so that the error can still be written to --json. The caller frees `traces`. */
bool options_parse(Options *options, int argc, char **argv, Error *error);

/* ---- seed.c ----
 * Reads the seed, and erases it from the arguments and the environment, which /proc shows. */

/* Wipes `given`, which is NULL or one of main's arguments, and MM_SEED. `file` may be NULL. */
char *seed_take(char *given, const char *file);

/* ---- pipeline.c ----
 * Takes a submission that has been read through the stages, one folder of the grader to each.
 *
 *     input -> compile -> run -> check -> mark -> score -> explain -> report
 */

/* Returns false, with the verdict `rejected`, if it does not build. */
bool pipeline_compile(Grading *grading, const Kit *kit);

/* `seconds` is all the wall time that there is, or 0 for no limit. */
void pipeline_grade(Grading *grading, const Kit *kit, const char *seed, size_t seconds);

/* Runs the tool that the options name, on the trace or situation that was asked for, or else on
 * the first that fails. Returns the exit status. */
int pipeline_use_tool(Grading *grading, const Kit *kit, const Options *options);

/* ---- deadline.c ---- */

typedef struct {
    int64_t wall, worked;
} Stopwatch;

Stopwatch stopwatch_start(void);

/* Fatal if the judge's deadline has passed, and the machine's load may be why. */
void require_fair_deadline(Judge *judge, Stopwatch since);

/* ---- crashes.c ----
 * Makes a crash of the judge itself a fatal error like any other, so that it gets its JSON. */

void crashes_watch(void);

/* Each further thread calls this when it starts. */
void crashes_watch_thread(void);

/* ---- sharing.c ----
 * Checks on two CPUs at once, where there are two. */

typedef struct {
    Grading *grading;
    const char *seed; /* If it is not NULL, the situations and the checker's exam are part of it. */
    _Atomic size_t next;
    size_t end; /* the traces from `next` up to here */
} Work;

void share_work(Judge *judge, Work *work);

/* The two parts of that work. */
void judge_functions(Judge *judge, const Work *work);
void judge_traces(Judge *judge, Work *work, bool shows_progress);

/* ---- second.c ----
 * The second judge. It takes the situations and the exam, and then helps with the traces. */

/* Returns false if this machine has no use for one. */
bool second_start(const Judge *judge, Work *work);

/* Waits for it, and tells `judge` what it has learned of the allocator. */
void second_finish(Judge *judge);

/* ---- doctor.c ----
 * mdriver --doctor: what this host can and cannot do. */

/* Fatal, with the packages to install, if the kit is for 32 bits and this machine is not. */
void doctor_require_worker(const Kit *kit);

/* Takes a tiny allocator of our own through each step that this config needs. A failure is fatal.
 */
void doctor_prove(const Kit *kit, const Config *config);

/* Returns the exit status: 0 if every guard works, 1 if not, and 2 if grading does not work. */
int doctor_report(const Kit *kit, const Config *config);
