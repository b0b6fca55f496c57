/* Just enough of C's syntax to see how a file declares a name, and to trace it. Nothing that is
 * enforced rests on it: the rules are checked on the compiled object. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start;
    size_t length; /* 0 for none */
} Token;

/* As in: TYPE name(PARAMETER ... */
typedef struct {
    Token type, parameter;
} Declaration;

/* The first token at or after `from`. It skips comments, and what lies under `#if 0`. */
Token token_at(const char *from);
Token token_after(Token token);

/* The first token after a line such as a #define. */
Token token_after_directive(Token hash);

/* The bracket that closes `open`, or the empty token at the end of the source. */
Token token_partner(Token open);

bool token_is(Token token, const char *word);
bool token_is_word(Token token);

/* `words` has spaces between them. */
bool token_is_among(Token token, const char *words);

/* Whether `word` occurs outside comments and strings; if `after` is not NULL, right after it. */
bool tokens_have(const char *source, const char *after, const char *word);

/* The first declaration of a function. Its `type` is empty if there is none. */
Declaration tokens_declaration(const char *source, const char *name);

typedef struct {
    Token type, name;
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
const char *line_at(const char *source, unsigned number);

/* As in: #include "NAME" */
typedef struct {
    const char *hash; /* NULL for none */
    Token name;
    const char *end; /* just past the closing quote */
} Include;

Include tokens_next_include(const char *from);

/* Whether a submission may include this from its own folder. */
bool is_header_name(const char *name);
