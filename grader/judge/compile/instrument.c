/* Adds code to a student's source, for the traced build and the quiet one, and reads what the
 * traced build shows. Every line keeps its number: text is only added within a line, or after the
 * last one. */
#include "judge/compile/instrument.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "judge/compile/products.h"

const char *const helper_names[HELPER_COUNT] = {
    "insert_free_block", "remove_free_block", "coalesce_free_block",
    "boundary_tag",      "search_free_list",  "request_more_space",
    "mm_free",           "mm_init",           "mm_check",
    "mm_checkheap",      "examine_heap"};

static Helper helper_named(Token name) {
    Helper helper = 0;
    while (helper < HELPER_COUNT && !token_is_like(name, helper_names[helper])) {
        helper++;
    }
    return helper;
}

bool is_given_helper(const char *function) {
    static const char *const others[] = {"first_block", "end_marker", "following_block",
                                         "preceding_free_block"};
    Token name = {function, strlen(function)};
    bool found = helper_named(name) < HELPER_FREE;
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        found |= token_is_like(name, others[i]);
    }
    return found;
}

bool has_one_statement(const char *source, const char *function) {
    Definition found = tokens_next_definition(source);
    while (found.body != NULL && !token_is(found.name, function)) {
        found = tokens_next_definition(found.end);
    }
    size_t statements = 0;
    for (const char *at = found.body; at != NULL && at < found.end; at++) {
        statements += *at == ';' ? 1 : 0;
    }
    return statements == 1;
}

bool may_call_debugging(const char *source) {
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        char *body = format("%.*s", (int)(function.end - function.body), function.body);
        bool found = false;
        for (Helper helper = HELPER_CHECK; helper < HELPER_COUNT; helper++) {
            found |= tokens_find_like(body, NULL, helper_names[helper]).length > 0;
        }
        free(body);
        if (found) {
            return true;
        }
    }
    return false;
}

static void add_first_statement(Definition function, Helper helper, Build build, Text *out) {
    if (build == BUILD_TRACED) {
        bool has_argument = function.parameter.length > 0;
        text_add(out,
                 "{extern void __mm_entering(int,unsigned long);"
                 "__mm_entering(%d,(unsigned long)(%.*s));}",
                 helper, has_argument ? (int)function.parameter.length : 1,
                 has_argument ? function.parameter.start : "0");
    } else if (helper >= HELPER_CHECK && token_is(function.type, "void")) {
        text_add(out, "return;");
    } else if (helper >= HELPER_CHECK) {
        text_add(out, "return %d;", token_is(function.type, "bool"));
    }
}

/* What the judge relies on. Each test is a C expression, in which H is the header's field. */
static const struct {
    const char *name, *test, *meaning;
} givens[] = {
    {"BlockInfo", "sizeof(((struct B *)0)->H) == 8",
     "its header must be a size_t. As it is, a write sets only part of the header's 8 bytes"},
    {"BlockInfo",
     "__builtin_offsetof(struct B, H) == 0 && __builtin_offsetof(struct B, next) == 8 && "
     "__builtin_offsetof(struct B, prev) == 16",
     "it must start with the header, next and prev, in that order and with nothing between"},
    {"WORD_SIZE", "(WORD_SIZE) == 8", "it must be 8"},
    {"ALIGNMENT", "(ALIGNMENT) % MM_ALIGNMENT == 0", "it must be MM_ALIGNMENT"},
    {"TAG_USED", "(TAG_USED) == 1", "it must be 1"},
    {"TAG_PRECEDING_USED", "(TAG_PRECEDING_USED) == 2", "it must be 2"},
    {"MIN_BLOCK_SIZE", "(MIN_BLOCK_SIZE) >= 32", "a free block needs 32 bytes"},
    {"SIZE", "(SIZE(0x12345643UL)) == 0x12345640", "it must clear both tags, and keep the size"},
    {"UNSCALED_POINTER_ADD", "(long)UNSCALED_POINTER_ADD((long *)64, 8) == 72",
     "it must move forward by bytes"},
    {"UNSCALED_POINTER_SUB", "(long)UNSCALED_POINTER_SUB((long *)64, 8) == 56",
     "it must move back by bytes"},
};

static Token definition_of(const char *source, size_t given) {
    bool is_struct = strcmp(givens[given].name, "BlockInfo") == 0;
    Token name = tokens_find_like(source, is_struct ? "struct" : "define", givens[given].name);
    return is_struct || token_is(name, givens[given].name) ? name : (Token){0};
}

/* The compiler works out each test, and leaves the answer in a constant. */
static void add_tests_of_givens(const char *source, Text *out) {
    Token tag = definition_of(source, 0);
    Token header = tokens_find_like(source, NULL, "size_and_tags");
    if (tag.length == 0 || header.length == 0) {
        return;
    }
    text_add(out, "\n#undef B\n#undef H\n#define B %.*s\n#define H %.*s\n", (int)tag.length,
             tag.start, (int)header.length, header.start);
    for (size_t i = 0; i < COUNT_OF(givens); i++) {
        text_add(out, "#ifdef %s\nconst char __mm_given_%zu = 1 + (%s);\n#endif\n",
                 strcmp(givens[i].name, "BlockInfo") == 0 ? "B" : givens[i].name, i,
                 givens[i].test);
    }
}

Text instrument(const char *source, Build build) {
    Text out = {0};
    const char *copied = source;
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        Helper helper = helper_named(function.name);
        if (helper < HELPER_COUNT) {
            text_append(&out, copied, (size_t)(function.body - copied));
            add_first_statement(function, helper, build, &out);
            copied = function.body;
        }
    }
    text_add(&out, "%s", copied);
    if (build == BUILD_TRACED) {
        add_tests_of_givens(source, &out);
    }
    return out;
}

bool traced_function_can_write(const char *name) {
    static const char *const writers[] = {"__tsan_write", "__tsan_unaligned_write",
                                          "__tsan_mem",   "memcpy",
                                          "memmove",      "memset",
                                          "mem_sbrk",     NULL};
    Text file;
    Object object = {0};
    bool opened = open_built_object(BUILD_TRACED, &object, &file);
    const Symbol *function = opened ? object_find(&object, name) : NULL;
    bool can_write = function == NULL || object_can_reach(&object, function, writers);
    object_close(&object);
    text_free(&file);
    return can_write;
}

ChangedGiven find_changed_given(const char *source) {
    Text file;
    Object object = {0};
    ChangedGiven changed = {0};
    bool opened = open_built_object(BUILD_TRACED, &object, &file);
    for (size_t i = 0; opened && changed.name == NULL && i < COUNT_OF(givens); i++) {
        char name[32];
        snprintf(name, sizeof name, "__mm_given_%zu", i);
        const Symbol *symbol = object_find(&object, name);
        size_t answer = 0;
        if (symbol != NULL && symbol_read_integer(symbol, &answer) && answer == 1) {
            changed = (ChangedGiven){givens[i].name, givens[i].meaning,
                                     line_number(source, definition_of(source, i).start)};
        }
    }
    object_close(&object);
    text_free(&file);
    return changed;
}
