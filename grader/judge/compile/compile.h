/* The compile stage: turns a student's file into a library that a worker can load. */
#pragma once

#include "common/base/sha256.h"
#include "common/host/kit.h"
#include "common/input/config.h"
#include "judge/compile/dialect.h"
#include "judge/compile/object.h"
#include "judge/compile/tool.h"
#include "judge/failure/failure.h"

enum {
    MAX_SOURCE_FILES = 32,
    MAX_COURSE_FILES = 16
};

typedef struct {
    const char *name;
    Text text;
    Digest digest;
} SourceFile;

/* ---- course.c ----
 * What a course adds to every build. */

typedef struct {
    const Config *config;
    SourceFile files[MAX_COURSE_FILES];
    const char *paths[MAX_COURSE_FILES];
    size_t count;
} CourseFiles;

bool course_files_read(CourseFiles *course, const Config *config, const char *config_path,
                       Error *error);

/* NULL if the course has none. */
const SourceFile *course_file_named(const CourseFiles *course, const char *name);

/* Adds its -D flags. The last is for MM_ALIGNMENT. */
void course_add_defines(const CourseFiles *course, Command *command);

/* All its .c files as one. NULL if there is none. */
const char *course_support_source(const CourseFiles *course);

/* ---- submission.c ----
 * Turns a student's file into a library that a worker can load. */

/* From line `first` of the source on, the lines are those of `name` from `line` on. */
typedef struct {
    unsigned first, line;
    const char *name;
} Origin;

typedef struct {
    const char *path; /* as the user gave it */
    const CourseFiles *course;
    SourceFile
        files[MAX_SOURCE_FILES]; /* the submission, and then what it includes from beside it */
    size_t file_count;
    const char *unread; /* why a file that it includes was not read, or NULL */
    Error not_text;     /* why one of them is no text, or empty */
    Text source;        /* all of them as one text. Line numbers inside the grader are of this */
    Origin *origins;
    size_t origin_count, origin_capacity;
    Text diagnostics; /* the compiler's warnings and errors */
    Dialect dialect;
    const char *library;
    bool may_need_tracing; /* so the traced build is worth making ahead */
    bool has_realloc;      /* and it is no stub, once the pipeline has found that out */
    bool uses_libc_state;  /* so each trace needs a new worker */
    bool has_check, has_calloc, has_statics, calls_libc_allocator;
    bool has_support; /* files of the course are linked with it */
    size_t list_count;
    StatedTags heap_format;
} Submission;

/* Fails, as bad input and not as the student's fault, if the file cannot be read. */
bool submission_read(Submission *submission, const char *path, const CourseFiles *course,
                     Error *error);

/* Compiles, checks the rules and links. */
bool submission_build(Submission *submission, const Kit *kit, const Config *config,
                      Failure *failure);

/* ---- includes.c ---- */

/* The file that a line of `source` comes from, and its number there. */
Origin source_origin(const Submission *submission, unsigned line);

/* What an included mm.c is called in the scratch folder, where mm.c is the submission. */
#define INCLUDED_MM_C "+m.c"

/* Reads the files that the submission includes from its own folder, and sets its `source`. */
void includes_read(Submission *submission);

/* The opposite of source_origin. Returns 0 if the source has no such line. */
unsigned source_line_of(const Submission *submission, const char *name, unsigned line);

/* ---- compiler.c ----
 * The two commands that build an allocator. The source is always a copy called mm.c in
 * the scratch folder, so that its name does not change the build. */

typedef enum {
    BUILD_GRADED, /* the one that is checked and timed */
    BUILD_TRACED, /* reports each statement, load and store to worker/linked/tracer.c */
    BUILD_DEBUGGED,
    BUILD_QUIET,   /* as graded, but its debugging functions return at once */
    BUILD_NARROW,  /* for a kit that is narrowed, to try out a file that failed with 64 bits */
    BUILD_SUPPORT, /* the course's support files, which are linked with all of the above */
    BUILD_PROOF    /* a tiny allocator of our own */
} Build;

/* Links the graded object with programs/preload/shim.c. Returns the path. */
const char *compiler_link_shim(const Kit *kit, const Submission *submission);

/* Compiles and links a file that has been built for grading. Each build is made only once.
 * Returns the path of the library, or NULL if it does not build. */
const char *compiler_rebuild(const Kit *kit, const Submission *submission, Build build);

/* Makes BUILD_PROOF, so that no student is blamed for a broken compiler. A broken one is fatal.
 * Returns false if the first try failed. If the compiler works only without a guard that is not
 * required, that guard is then off. */
bool compiler_prove(const Kit *kit);

/* The first line of its --version. */
const char *compiler_version(const Kit *kit);

/* The steps of the graded build, in the order in which submission.c takes them. */

/* Puts the source, and all that goes with it, in the scratch folder. */
void compiler_supply(const Kit *kit, const Submission *submission);

ToolResult compiler_compile_graded(const Kit *kit, const Submission *submission, Text *output);

/* Newer compilers refuse by default what older ones only warn of, and name the flag for it. This
 * makes each such error in `output` a warning from now on. Returns false if there was no new one.
 */
bool compiler_be_lenient(const char *output);

/* Compiles the support files, if there are any. Returns false if there are none. */
bool compiler_compile_support(const Kit *kit, const Submission *submission);

ToolResult compiler_link(const Kit *kit, const Submission *submission, Build build, Text *output);

/* ---- products.c ---- */

/* The path of what a step makes: `suffix` is ".o" or ".so". */
const char *build_product(Build build, const char *suffix);

/* What the files of this build are called, before their suffix. */
const char *build_name(Build build);

/* NULL if it cannot be read. It lasts until the next call. */
const Object *built_object(Build build);

/* ---- givens.c ----
 * What the skeleton comes with, and whether a file has changed it. */

typedef enum {
    HELPER_INSERT,
    HELPER_REMOVE,
    HELPER_COALESCE,
    HELPER_BOUNDARY_TAG,
    HELPER_SEARCH,
    HELPER_GROW,
    HELPER_FIRST_BLOCK,
    HELPER_END_MARKER,
    HELPER_FOLLOWING,
    HELPER_PRECEDING,
    HELPER_INIT, /* from here on, students often write their own */
    HELPER_FREE,
    HELPER_CHECK, /* from here on, those that are for debugging */
    HELPER_CHECKHEAP,
    HELPER_EXAMINE,
    HELPER_NONE
} Helper;

const char *helper_name(Helper helper);
bool is_for_debugging(Helper helper);

/* Other kits spell the names in camelCase, which counts too. */
Helper helper_named(Token name);

/* Whether the function is just as the skeleton has it, comments and spaces aside. */
bool is_as_in_skeleton(Definition function);

/* Whether a function names mm_check or examine_heap. It may never reach that call. */
bool may_call_debugging(const char *source);

typedef struct {
    const char *name; /* NULL if nothing was changed */
    const char *meaning;
    unsigned line;
} ChangedGiven;

/* Finds a definition of the skeleton that no longer fits the heap's format. It needs the traced
 * build. */
ChangedGiven find_changed_given(const char *source);

/* ---- warnings.c ---- */

typedef struct {
    const char *text; /* from "path:line" on; empty if no line of the submission is named */
    unsigned line;    /* of the source */
} Diagnostic;

/* Reads one line of the compiler's or the linker's output. */
Diagnostic diagnostic_in(const Submission *submission, const char *said);

/* If a comment has swallowed a line of code, makes that the failure's cause. */
void blame_swallowed_line(const Submission *submission, Failure *failure);

/* What is known about the places of a failure. */
typedef enum {
    KNOWN_LINE,
    KNOWN_MISSING_WRITE,
    KNOWN_FUNCTION /* only the optimised build fails, as it may with a variable that is not set */
} Known;

/* A compiler warning that can be the cause of a failure at one of these places, or NULL. */
const char *find_warning(const Submission *submission, const SourcePlace places[], size_t count,
                         Known known);
