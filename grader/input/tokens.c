#include "input/tokens.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

static bool is_in_word(char letter) {
    return isalnum((unsigned char)letter) || letter == '_';
}

static const char *skip_quoted(const char *at) {
    char quote = *at++;
    while (*at != '\0' && *at != quote && *at != '\n') {
        at += at[0] == '\\' && at[1] != '\0' ? 2 : 1;
    }
    return at + (*at == quote);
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

static Token raw_token_at(const char *from) {
    const char *start = skip_space(from);
    const char *end =
        *start == '"' || *start == '\'' ? skip_quoted(start) : start + (*start != '\0');
    while (is_in_word(*start) && is_in_word(*end)) {
        end++;
    }
    return (Token){start, (size_t)(end - start)};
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

/* Skips what lies under `#if 0`, up to its #else, #elif or #endif. */
static Token token_at(const char *from) {
    Token token = raw_token_at(from);
    if (!starts_dead_code(token)) {
        return token;
    }
    for (size_t depth = 0; token.length > 0; token = raw_next(token)) {
        const char *word = token_is(token, "#") ? raw_next(token).start : "";
        if (depth == 1 && (starts_with(word, "el") || starts_with(word, "endif"))) {
            break;
        }
        depth += starts_with(word, "if");
        depth -= starts_with(word, "endif");
    }
    return token;
}

static Token next(Token token) {
    return token_at(token.start + token.length);
}

bool token_is(Token token, const char *word) {
    return token.start != NULL && token.length == strlen(word) &&
           memcmp(token.start, word, token.length) == 0;
}

bool tokens_have(const char *source, const char *after, const char *word) {
    Token last = {0};
    for (Token token = token_at(source); token.length > 0; last = token, token = next(token)) {
        if (token_is(token, word) && (after == NULL || token_is(last, after))) {
            return true;
        }
    }
    return false;
}

static bool ends_a_type(Token before, Token type) {
    return token_is(type, "int") || token_is(type, "void") || token_is(type, "bool") ||
           token_is(type, "_Bool") || (token_is(type, "*") && token_is(before, "void"));
}

Declaration tokens_declaration(const char *source, const char *name) {
    Token before = {0};
    Token type = {0};
    for (Token token = token_at(source); token.length > 0; token = next(token)) {
        if (token_is(token, name) && ends_a_type(before, type) && token_is(next(token), "(")) {
            return (Declaration){before, type, next(next(token))};
        }
        before = type;
        type = token;
    }
    return (Declaration){0};
}

bool token_is_like(Token token, const char *name) {
    for (size_t i = 0; i < token.length; i++) {
        name += *name == '_';
        if (token.start[i] != '_' && tolower((unsigned char)token.start[i]) != tolower(*name++)) {
            return false;
        }
    }
    return token.length > 0 && *name == '\0';
}

Token tokens_find_like(const char *source, const char *after, const char *name) {
    Token last = {0};
    for (Token token = token_at(source); token.length > 0; last = token, token = next(token)) {
        if ((after == NULL || token_is(last, after)) && token_is_like(token, name)) {
            return token;
        }
    }
    return (Token){0};
}

/* Returns the bracket that closes `open`, or the empty token at the end of the source. */
static Token partner_of(Token open, const char *close) {
    Token token = next(open);
    for (size_t depth = 1; token.length > 0; token = next(token)) {
        depth += *token.start == *open.start;
        depth -= token_is(token, close);
        if (depth == 0) {
            break;
        }
    }
    return token;
}

static Token first_parameter(Token open, Token close) {
    Token name = {0};
    for (Token token = next(open); token.start < close.start && !token_is(token, ",");
         token = next(token)) {
        name = is_in_word(*token.start) && !token_is(token, "void") ? token : name;
    }
    return name;
}

/* Skips a line such as a #define, whose braces are no function's. */
static Token after_directive(Token hash) {
    const char *end = strchrnul(hash.start, '\n');
    while (*end != '\0' && end[-1] == '\\') {
        end = strchrnul(end + 1, '\n');
    }
    Token token = hash;
    while (token.length > 0 && token.start < end) {
        token = next(token);
    }
    return token;
}

Definition tokens_next_definition(const char *from) {
    Token type = {0};
    Token token = token_at(from);
    while (token.length > 0) {
        if (token_is(token, "#")) {
            token = after_directive(token);
            continue;
        }
        Token open = next(token);
        if (is_in_word(*token.start) && token_is(open, "(")) {
            Token close = partner_of(open, ")");
            Token brace = next(close);
            if (token_is(brace, "{")) {
                Token end = partner_of(brace, "}");
                return (Definition){type, token, first_parameter(open, close), brace.start + 1,
                                    end.start + end.length};
            }
            open = close;
        }
        type = token;
        token = open;
    }
    return (Definition){0};
}

Include tokens_next_include(const char *from) {
    for (Token token = token_at(from); token.length > 0; token = next(token)) {
        Token name =
            token_is(token, "#") && token_is(next(token), "include") ? next(next(token)) : token;
        if (name.start != token.start && name.length > 2 && *name.start == '"' &&
            name.start[name.length - 1] == '"') {
            return (Include){
                token.start, {name.start + 1, name.length - 2}, name.start + name.length};
        }
    }
    return (Include){0};
}

bool is_header_name(const char *name) {
    return strchr(name, '/') == NULL && (ends_with(name, ".h") || ends_with(name, ".inc"));
}

unsigned line_number(const char *source, const char *at) {
    unsigned line = 1;
    for (; source < at; source++) {
        line += *source == '\n';
    }
    return line;
}
