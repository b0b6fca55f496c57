/* Turns the sites of a recording into functions and lines of the student's source. */
#pragma once

#include "judge/check/judge.h"

typedef struct {
    Definition definition;
    Helper helper;
    bool is_given; /* it is the skeleton's, so it is sound, and only a call of it can be wrong */
    bool is_short; /* at most two statements, which read or write whatever the caller asks for */
} Function;

typedef struct Code {
    const Submission *submission;
    Function *functions;
    size_t count;
} Code;

/* The source is read at the first call, and the judge keeps the result. */
const Code *code_of(Judge *judge);

/* A site comes from the worker, so any number will do for these. */
const Function *function_at(const Code *code, size_t site);
SourcePlace place_at(const Code *code, size_t site);
Token token_at_site(const Code *code, size_t site);

/* Whether the function does no more than work out numbers. */
bool is_stub(const Function *function);

/* Whether the test at `test` is that of an if or a loop with `site` in its body or its else. */
bool lies_under_test(const Code *code, size_t test, size_t site);

/* Whether that body or that else assigns to the variable which is declared at `variable`. */
bool guards_a_change(const Code *code, size_t test, size_t variable);

/* Whether the statement at this site names the tag for "preceding used". */
bool names_preceding_tag(const Code *code, size_t site);

/* If that statement names a macro that is just this number, the macro's name in its #define. */
Token constant_named(const Code *code, size_t site, size_t number);
