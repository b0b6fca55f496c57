/* Knows the helpers and the definitions that the skeleton comes with, and finds changes to them. */
#include "judge/compile/instrument.h"

#include <string.h>

#include "judge/compile/compile.h"

/* A handout's own mm.c is the student's, so only a fingerprint of each helper is kept here.
 * tests/unit/test_givens.c says what it should be, when the skeleton changes. */
static const struct {
    const char *name;
    uint32_t fingerprint;
} helpers[] = {
    [HELPER_INSERT] = {"insert_free_block", 0x42c49676},
    [HELPER_REMOVE] = {"remove_free_block", 0xf7877600},
    [HELPER_COALESCE] = {"coalesce_free_block", 0xd52b6eab},
    [HELPER_BOUNDARY_TAG] = {"boundary_tag", 0x50c27ac3},
    [HELPER_SEARCH] = {"search_free_list", 0x35363045},
    [HELPER_GROW] = {"request_more_space", 0x72887190},
    [HELPER_FIRST_BLOCK] = {"first_block", 0x94204649},
    [HELPER_END_MARKER] = {"end_marker", 0x941c4616},
    [HELPER_FOLLOWING] = {"following_block", 0x20aee18d},
    [HELPER_PRECEDING] = {"preceding_free_block", 0x05244ff8},
    [HELPER_INIT] = {"mm_init", 0xe6abb56f},
    [HELPER_FREE] = {"mm_free", 0},
    [HELPER_CHECK] = {"mm_check", 0},
    [HELPER_CHECKHEAP] = {"mm_checkheap", 0},
    [HELPER_EXAMINE] = {"examine_heap", 0xc230791c},
    [HELPER_NONE] = {"", 0},
};

const char *helper_name(Helper helper) {
    return helpers[helper].name;
}

Helper helper_named(Token name) {
    Helper helper = 0;
    while (helper < HELPER_NONE && !token_is_like(name, helpers[helper].name)) {
        helper++;
    }
    return helper;
}

uint32_t fingerprint_of(Definition function) {
    uint32_t hash = 0;
    for (Token token = function.name; token.start < function.end; token = token_after(token)) {
        for (size_t i = 0; i < token.length; i++) {
            hash = 31 * hash + (unsigned char)token.start[i];
        }
    }
    return hash;
}

bool is_as_in_skeleton(Definition function) {
    return fingerprint_of(function) == helpers[helper_named(function.name)].fingerprint;
}

bool is_for_debugging(Helper helper) {
    return helper >= HELPER_CHECK && helper != HELPER_NONE;
}

bool may_call_debugging(const char *source) {
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        for (Token token = token_at(function.body); token.start < function.end;
             token = token_after(token)) {
            if (is_for_debugging(helper_named(token))) {
                return true;
            }
        }
    }
    return false;
}

const char *quiet_source(const char *source) {
    Text out = {0};
    const char *copied = source;
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        if (is_for_debugging(helper_named(function.name))) {
            const char *result = token_is(function.type, "bool") ? "1" : "0";
            text_add(&out, "%.*sreturn %s;", (int)(function.body - copied), copied,
                     token_is(function.type, "void") ? "" : result);
            copied = function.body;
        }
    }
    text_add(&out, "%s", copied);
    return text_keep(&out);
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
void add_tests_of_givens(const char *source, Text *out) {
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

ChangedGiven find_changed_given(const char *source) {
    const Object *object = built_object(BUILD_TRACED);
    for (size_t i = 0; object != NULL && i < COUNT_OF(givens); i++) {
        const Symbol *symbol = object_find(object, format("__mm_given_%zu", i));
        size_t answer = 0;
        if (symbol != NULL && symbol_read_integer(symbol, &answer) && answer == 1) {
            return (ChangedGiven){givens[i].name, givens[i].meaning,
                                  line_number(source, definition_of(source, i).start)};
        }
    }
    return (ChangedGiven){0};
}
