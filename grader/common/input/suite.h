/* Finds and loads the traces of one grading. All are read before any runs, so that a
 * bad trace stops the grading and never costs the student a point. */
#pragma once

#include "common/input/config.h"
#include "common/input/trace.h"

typedef struct {
    const char *name;
    const char *path;
    bool scored;      /* also measured for utilization and speed */
    bool from_course; /* listed by course.ini, so its name is enough to ask for it */
    bool by_name;     /* asked for by itself, and not with its folder */
    Trace trace;
} SuiteEntry;

typedef struct {
    SuiteEntry *entries;
    size_t count, capacity;
    Text warnings;
    Text files; /* every path ever added, even if dropped later; each ends with a NUL */
} TraceSuite;

/* Adds a file, or the files of a folder in order of name, as scored traces. */
bool suite_add_path(TraceSuite *suite, const char *path, Error *error);

/* Adds what course.ini lists. A relative path is looked for beside that file, and then
 * in the kit's own folder of traces. */
bool suite_add_course(TraceSuite *suite, const Config *config, const char *config_path,
                      const char *kit_traces, Error *error);

void suite_drop_scored(TraceSuite *suite);

/* Whether a trace or a file has exactly this name. */
bool suite_can_select(const TraceSuite *suite, const char *name);

/* Keeps only the trace with that name, or else the file at that path. */
bool suite_select(TraceSuite *suite, const char *name, Error *error);

bool suite_load_entry(SuiteEntry *entry, size_t heap_limit, const char *seed, Error *error);

/* Loads them all, and keeps those that the config can run. */
bool suite_load(TraceSuite *suite, const Config *config, const char *seed, Error *error);

/* Adds a warning for each part that has points, but no trace to earn them on. */
void suite_warn_about_unmeasured_parts(TraceSuite *suite, const Config *config);
