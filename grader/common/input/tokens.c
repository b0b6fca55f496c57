/* Splits C source into tokens, and finds its declarations, definitions and includes. */
#include "common/input/tokens.h"

#include <ctype.h>
#include <string.h>

#include "common/base/text.h"

static bool is_in_word(char letter) {
    return isalnum((unsigned char)letter) || letter == '_';
}

/* A quote that is not closed ends with its line. */
static const char *skip_quoted(const char *at) {
    char quote = *at++;
    while (*at != '\0' && *at != '\n') {
        if (*at == quote) {
            return at + 1;
        }
        bool is_escape = at[0] == '\\' && at[1] != '\0';
        at += is_escape ? 2 : 1;
    }
    return at;
}

static const char *skip_space(const char *at) {
    for (;;) {
        if (isspace((unsigned char)*at)) {
            at++;
        } else if (starts_with(at, "//")) {
            at = strchrnul(at, '\n');
        } else if (starts_with(at, "/*")) {
            const char *end = strstr(at + 2, "*/");
            at = end != NULL ? end + 2 : strchr(at, '\0');
        } else {
            return at;
        }
    }
}

/* A token is a word, something in quotes, or any other single character. */
static const char *end_of_token(const char *start) {
    if (*start == '\0') {
        return start;
    }
    if (*start == '"' || *start == '\'') {
        return skip_quoted(start);
    }
    if (!is_in_word(*start)) {
        return start + 1;
    }
    while (is_in_word(*start)) {
        start++;
    }
    return start;
}

static Token raw_token_at(const char *from) {
    const char *start = skip_space(from);
    return (Token){start, (size_t)(end_of_token(start) - start)};
}

static Token raw_next(Token token) {
    return raw_token_at(token.start + token.length);
}

static bool starts_dead_code(Token hash) {
    if (!token_is(hash, "#") || !token_is(raw_next(hash), "if")) {
        return false;
    }
    Token test = raw_next(raw_next(hash));
    return token_is(test, "0") && raw_next(test).start > strchrnul(test.start, '\n');
}

Token token_at(const char *from) {
    Token token = raw_token_at(from);
    if (!starts_dead_code(token)) {
        return token;
    }
    for (size_t depth = 0; token.length > 0; token = raw_next(token)) {
        const char *word = token_is(token, "#") ? raw_next(token).start : "";
        bool ends_a_branch = starts_with(word, "el") || starts_with(word, "endif");
        if (depth == 1 && ends_a_branch) {
            break;
        }
        if (starts_with(word, "if")) {
            depth++;
        } else if (starts_with(word, "endif")) {
            depth--;
        }
    }
    return token;
}

Token token_after(Token token) {
    return token_at(token.start + token.length);
}

bool token_is(Token token, const char *word) {
    return token.start != NULL && token.length == strlen(word) &&
           memcmp(token.start, word, token.length) == 0;
}

bool token_is_word(Token token) {
    return token.length > 0 && is_in_word(*token.start);
}

bool token_is_among(Token token, const char *words) {
    Token word = raw_token_at(words);
    while (word.length > 0 &&
           (word.length != token.length || memcmp(word.start, token.start, word.length) != 0)) {
        word = raw_next(word);
    }
    return word.length > 0;
}

/* The first token that matches `word`. If `after` is not NULL, it must come right before. */
static Token find_token(const char *source, const char *after, const char *word,
                        bool (*matches)(Token, const char *)) {
    Token last = {0};
    for (Token token = token_at(source); token.length > 0;
         last = token, token = token_after(token)) {
        if (matches(token, word) && (after == NULL || token_is(last, after))) {
            return token;
        }
    }
    return (Token){0};
}

bool tokens_have(const char *source, const char *after, const char *word) {
    return find_token(source, after, word, token_is).length > 0;
}

/* Whether these two tokens could be the end of what one of the lab's functions returns. */
static bool ends_a_type(Token before, Token type) {
    return token_is_among(type, "int void bool _Bool") ||
           (token_is(before, "void") && token_is(type, "*"));
}

Declaration tokens_declaration(const char *source, const char *name) {
    Token before = {0};
    Token type = {0};
    for (Token token = token_at(source); token.length > 0; token = token_after(token)) {
        if (token_is(token, name) && ends_a_type(before, type) &&
            token_is(token_after(token), "(")) {
            return (Declaration){type, token_after(token_after(token))};
        }
        before = type;
        type = token;
    }
    return (Declaration){0};
}

bool token_is_like(Token token, const char *name) {
    for (size_t i = 0; i < token.length; i++) {
        if (*name == '_') {
            name++;
        }
        if (token.start[i] == '_') {
            continue;
        }
        if (tolower((unsigned char)token.start[i]) != tolower(*name)) {
            return false;
        }
        name++;
    }
    return token.length > 0 && *name == '\0';
}

Token tokens_find_like(const char *source, const char *after, const char *name) {
    return find_token(source, after, name, token_is_like);
}

Token token_partner(Token open) {
    const char *close = *open.start == '(' ? ")" : *open.start == '[' ? "]" : "}";
    Token token = token_after(open);
    for (size_t depth = 1; token.length > 0; token = token_after(token)) {
        if (*token.start == *open.start) {
            depth++;
        } else if (token_is(token, close)) {
            depth--;
        }
        if (depth == 0) {
            break;
        }
    }
    return token;
}

Token token_after_directive(Token hash) {
    const char *end = strchrnul(hash.start, '\n');
    while (*end != '\0' && end[-1] == '\\') {
        end = strchrnul(end + 1, '\n');
    }
    Token token = hash;
    while (token.length > 0 && token.start < end) {
        token = token_after(token);
    }
    return token;
}

Definition tokens_next_definition(const char *from) {
    Token type = {0};
    Token token = token_at(from);
    while (token.length > 0) {
        if (token_is(token, "#")) {
            token = token_after_directive(token);
            continue;
        }
        Token open = token_after(token);
        if (token_is_word(token) && !starts_with(token.start, "__attr") && token_is(open, "(")) {
            Token close = token_partner(open);
            Token brace = token_after(close);
            if (token_is(brace, "{")) {
                Token end = token_partner(brace);
                return (Definition){type, token, brace.start + 1, end.start + end.length};
            }
            open = close;
        }
        type = token;
        token = open;
    }
    return (Definition){0};
}

static bool is_in_double_quotes(Token token) {
    if (token.length <= 2) {
        return false;
    }
    return token.start[0] == '"' && token.start[token.length - 1] == '"';
}

Include tokens_next_include(const char *from) {
    for (Token token = token_at(from); token.length > 0; token = token_after(token)) {
        if (!token_is(token, "#") || !token_is(token_after(token), "include")) {
            continue;
        }
        Token name = token_after(token_after(token));
        if (is_in_double_quotes(name)) {
            return (Include){
                token.start, {name.start + 1, name.length - 2}, name.start + name.length};
        }
    }
    return (Include){0};
}

bool is_header_name(const char *name) {
    return strchr(name, '/') == NULL && (ends_with(name, ".h") || ends_with(name, ".inc"));
}

const char *line_at(const char *source, unsigned number) {
    for (unsigned above = 1; above < number; above++) {
        source = after_line(source);
    }
    return source;
}

unsigned line_number(const char *source, const char *at) {
    unsigned line = 1;
    for (; source < at; source++) {
        if (*source == '\n') {
            line++;
        }
    }
    return line;
}
