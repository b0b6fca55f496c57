/* Just enough of C's syntax to see how a file declares a name. Nothing that is enforced rests on
 * it: the rules are checked on the compiled object. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start;
    size_t length; /* 0 for none */
} Token;

/* As in: BEFORE TYPE name(PARAMETER ... */
typedef struct {
    Token before, type, parameter;
} Declaration;

bool token_is(Token token, const char *word);

/* Whether `word` occurs outside comments and strings; if `after` is not NULL, right after it. */
bool tokens_have(const char *source, const char *after, const char *word);

/* The first declaration of a function. Its `type` is empty if there is none. */
Declaration tokens_declaration(const char *source, const char *name);

typedef struct {
    Token type, name;
    Token parameter;  /* the name of its first; empty if it has none */
    const char *body; /* just past the opening brace; NULL if there is no such function */
    const char *end;  /* just past the closing one */
} Definition;

/* The first function that is defined at or after `from`, which must lie outside any function. */
Definition tokens_next_definition(const char *from);

/* Compares without regard to case or underscores, so that camelCase matches too. */
bool token_is_like(Token token, const char *name);

/* The first such token, or an empty one. If `after` is not NULL, it must come right before. */
Token tokens_find_like(const char *source, const char *after, const char *name);

unsigned line_number(const char *source, const char *at);

/* As in: #include "NAME" */
typedef struct {
    const char *hash; /* NULL for none */
    Token name;
    const char *end; /* just past the closing quote */
} Include;

Include tokens_next_include(const char *from);

/* Whether a submission may include this from its own folder. */
bool is_header_name(const char *name);
