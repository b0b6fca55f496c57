/* Implements code.h. All that explain/ reads in the text of a statement is read here. */
#include "judge/explain/code.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

static const char *text_at(const Code *code, size_t site) {
    const Text *source = &code->submission->source;
    return source->bytes + smaller(site, source->length);
}

static bool is_short(Definition function) {
    size_t count = 0;
    for (Token token = token_at(function.body); token.start < function.end;
         token = token_after(token)) {
        count += token_is(token, ";") ? 1 : token_is_among(token, "if while") ? 2 : 0;
    }
    return count <= 2;
}

const Code *code_of(Judge *judge) {
    if (judge->code != NULL) {
        return judge->code;
    }
    Code *code = allocate(1, sizeof *code);
    code->submission = judge->submission;
    size_t capacity = 0;
    bool is_from_our_skeleton = false;
    for (Definition found = tokens_next_definition(text_at(code, 0)); found.body != NULL;
         found = tokens_next_definition(found.end)) {
        code->functions = reserve(code->functions, &capacity, code->count + 1, sizeof(Function));
        code->functions[code->count++] =
            (Function){found, helper_named(found.name), is_as_in_skeleton(found), is_short(found)};
        is_from_our_skeleton |= is_as_in_skeleton(found);
    }
    /* Another kit gives helpers of the same names. Whether they were changed is not known. */
    bool is_from_another_kit = !is_from_our_skeleton && judge->config->layout == LAYOUT_BLOCKINFO;
    for (size_t i = 0; i < code->count && is_from_another_kit; i++) {
        code->functions[i].is_given = code->functions[i].helper < HELPER_INIT;
    }
    judge->code = code;
    return code;
}

Token token_at_site(const Code *code, size_t site) {
    return token_at(text_at(code, site));
}

const Function *function_at(const Code *code, size_t site) {
    static const Function none = {.definition.name.start = "", .helper = HELPER_NONE};
    const char *at = text_at(code, site);
    for (const Function *one = code->functions; one < code->functions + code->count; one++) {
        if (at >= one->definition.name.start && at < one->definition.end) {
            return one;
        }
    }
    return &none;
}

SourcePlace place_at(const Code *code, size_t site) {
    SourcePlace place = {line_number(text_at(code, 0), text_at(code, site)), ""};
    Token name = function_at(code, site)->definition.name;
    snprintf(place.function, sizeof place.function, "%.*s", (int)name.length, name.start);
    return place;
}

bool is_stub(const Function *function) {
    Token last = {0};
    for (Token token = function->definition.name; token.start < function->definition.end;
         last = token, token = token_after(token)) {
        bool is_call = token_is(token, "(") && token_is_word(last) &&
                       !token_is_among(last, "if return sizeof");
        bool uses_memory = token_is_among(token, "* [") || starts_with(token.start, "->");
        if (token.start >= function->definition.body && (is_call || uses_memory)) {
            return false;
        }
    }
    return true;
}

/* The last token of the statement that starts here, with any else that it has. */
static Token last_token_of(Token token) {
    while (token.length > 0 && !token_is_among(token, "; { }")) {
        token = token_after(token_is(token, "(") ? token_partner(token) : token);
    }
    token = token_is(token, "{") ? token_partner(token) : token;
    return token_is(token_after(token), "else") ? last_token_of(token_after(token)) : token;
}

/* The test of a `for` has the site of the semicolon before it. */
static const char *end_of_branches(const Code *code, size_t test) {
    Token token = token_at_site(code, test);
    bool is_in_for = token_is(token, ";");
    while (is_in_for && token.length > 0 && !token_is(token, ")")) {
        token = token_after(token_is(token, "(") ? token_partner(token) : token);
    }
    return last_token_of(token).start;
}

bool lies_under_test(const Code *code, size_t test, size_t site) {
    return site > test && text_at(code, site) < end_of_branches(code, test);
}

bool guards_a_change(const Code *code, size_t test, size_t variable) {
    Token name = token_at_site(code, variable);
    const char *end = end_of_branches(code, test);
    for (Token token = token_at_site(code, test); token.start < end; token = token_after(token)) {
        const char *sign = token_after(token).start;
        sign += strspn(sign, "+-|&");
        if (token.length == name.length && memcmp(token.start, name.start, name.length) == 0 &&
            sign[0] == '=' && sign[1] != '=') {
            return true;
        }
    }
    return false;
}

bool names_preceding_tag(const Code *code, size_t site) {
    const char *start = text_at(code, site);
    size_t length = strcspn(start, ";");
    return memmem(start, length, "PREC", 4) != NULL || memmem(start, length, "PREV_", 5) != NULL;
}

Token constant_named(const Code *code, size_t site, size_t number) {
    for (Token token = token_at_site(code, site); token.length > 0 && !token_is(token, ";");
         token = token_after(token)) {
        char *word = allocate_string(token.start, token.length);
        bool is_in_capitals = *word >= 'A' && *word <= 'Z';
        Token name =
            is_in_capitals ? tokens_find_like(text_at(code, 0), "define", word) : (Token){0};
        free(word);
        char *end = NULL;
        bool is_that_number =
            name.length > 0 && strtoul(name.start + name.length, &end, 0) == number;
        if (is_that_number && token_at(end).start > strchrnul(name.start, '\n')) {
            return name;
        }
    }
    return (Token){0};
}
