/* The explain stage: finds the line and the cause behind each failure. It replays the failure on
 * a traced build, and goes by the recording of that call. It changes no verdict. */
#pragma once

#include "common/base/json_writer.h"
#include "judge/exam/exam.h"

enum {
    MAX_WRITES_LISTED = 8,
    MAX_CALLS = 10,
    MAX_ORIGINS = 2
};

/* A line, and then the calls that led to it. */
typedef struct {
    SourcePlace places[MAX_CALLS];
    size_t count;
} Calls;

/* One write of the failing call, or several in a row that one line made. */
typedef struct {
    unsigned line; /* 0 for a row that stands for writes that are left out */
    bool has_offset, is_wrong;
    size_t offset;
    const char *field, *change;
} Write;

/* A line that made a value of the blamed line, or a test that led there. */
typedef struct {
    const char *name, *value; /* the name of a test is empty */
    SourcePlace place;
    size_t op;
    size_t time; /* its event's number; MAX_EVENTS if that is not known */
    Text words;  /* the sentence before the line */
} ValueOrigin;

typedef struct {
    Text preface; /* what the student must hear before anything else */

    /* If it is not empty, all that follows is about this earlier request, which did the damage. */
    Text earlier;
    size_t earlier_op;
    const char *earlier_call;

    Format format; /* the one that was assumed */
    Text drawing;
    Write writes[MAX_WRITES_LISTED + 2];
    size_t write_count;

    const char *opening; /* sentences that lead up to the blamed line */
    Calls calls;
    size_t time; /* the number of the blamed event */
    ValueOrigin origins[MAX_ORIGINS];
    size_t origin_count;
    Text values; /* those that the last of these lines read */
    Text story;  /* all of that, set out for reading. A quoted line starts with two spaces */

    const char *gap;     /* why there is no line, or NULL */
    const char *warning; /* of the compiler, if one can bear on the failure */

    bool store_missing;
    bool is_of_tiny_block;
    SourcePlace last_write; /* of the word that is wrong; its line is 0 if unknown */
    size_t last_write_op;
} Explanation;

typedef struct {
    TraceResult *result;
    Explanation explanation;
    bool is_repeat; /* an earlier failure is of the same function, so no report shows this one */
} Explained;

/* The failures of one grading, situations first. A zeroed one is empty. */
typedef struct {
    Explained *items;
    size_t count, capacity;
    bool skips_repeats;
} Explanations;

/* Adds the result if it is a failure. */
void explanations_add(Explanations *all, TraceResult *result);

/* The same, for one of many traces, which may be a repeat. */
void explanations_add_trace(Explanations *all, TraceResult *result);

/* Fills in each explanation, and each failure's source and cause. */
void explain_failures(Judge *judge, Explanations *all);

/* An empty one if the result is not among them. */
const Explanation *explanation_of(const Explanations *all, const TraceResult *result);

/* Describes each call of a trace that passed. Returns false if the traced build acts otherwise. */
bool explain_inspect(Judge *judge, const TraceResult *result, Json *json);

/* How often a line ran, and the kind of request in which it ran most. */
typedef struct {
    SourcePlace place;
    size_t runs;
    RequestKind kind;
    size_t runs_in_kind, turns; /* a line that is no loop has no turns */
} LineCount;

typedef struct {
    LineCount *lines; /* by the line's number */
    size_t line_count, total;
    size_t requests; /* those that were counted; 0 if the traced build does not pass */
} LineCounts;

LineCounts explain_counts(Judge *judge, const Trace *trace);

/* A call that the allocator makes to check or print its heap. */
typedef struct {
    const char *what;   /* "calls " or "prints"; NULL if none was found */
    const char *callee; /* or "" */
    SourcePlace place;
} Debugging;

/* Looks for one in those of these traces that passed. */
Debugging explain_debugging(Judge *judge, const TraceResult results[], size_t count);

/* For a file that passes with zeros in fresh memory: the line that fails with junk there. Its
 * line is 0 if none of these traces does. */
SourcePlace explain_need_for_zeros(Judge *judge, const TraceResult results[], size_t count);

/* The cause that was found, or else what the kind of failure always means, or else "". */
const char *hint_for(const Failure *failure);
