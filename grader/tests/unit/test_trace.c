#include <stdlib.h>

#include "common/base/memory.h"
#include "common/base/numbering.h"
#include "common/input/decode.h"
#include "common/input/recipe.h"
#include "unit.h"

static bool parse(const char *string, Trace *trace, Error *error) {
    Text text = text_of(string);
    bool ok = trace_parse(trace, "t", &text, MIB, error) && trace_fits(trace, "t", MIB, error);
    text_free(&text);
    return ok;
}

static bool generate(const char *string, Trace *trace, Error *error) {
    Text text = text_of(string);
    Recipe recipe;
    *trace = (Trace){0};
    bool ok = recipe_parse(&recipe, "t", &text, error) && recipe_run(&recipe, "s", trace, error);
    free(recipe.steps);
    text_free(&text);
    return ok;
}

/* What is written must be read back as the same requests. */
static void assert_round_trip(const Trace *trace) {
    Text text = {0};
    Trace again;
    Error error;
    trace_write(trace, &text);
    ck_assert_msg(trace_parse(&again, "t", &text, MIB, &error), "%s", error.text);
    ck_assert_uint_eq(again.length, trace->length);
    Numbering slots = {0}; /* A reader numbers them in the order in which they first appear. */
    bool same = true;
    for (size_t i = 0; i < trace->length; i++) {
        const Request *a = &trace->requests[i];
        const Request *b = &again.requests[i];
        size_t slot = a->slot == NULL_SLOT ? NULL_SLOT : numbering_of(&slots, a->slot);
        same &= a->kind == b->kind && a->size == b->size && slot == b->slot;
    }
    ck_assert(same);
    numbering_free(&slots);
    trace_free(&again);
    text_free(&text);
}

START_TEST(requests_keep_their_lines_and_ids) {
    Trace trace;
    Error error;
    ck_assert(parse("# one\na 900 24\n\nr 900 50 nogrow\nf -1\ni\n", &trace, &error));
    ck_assert_uint_eq(trace.length, 5);
    ck_assert_uint_eq(trace.lines[2], 4);
    ck_assert_uint_eq(trace.requests[2].slot, trace.requests[1].slot);
    ck_assert(trace.requests[2].no_growth && trace.uses_realloc);
    ck_assert_uint_eq(trace.requests[3].slot, NULL_SLOT);
    ck_assert_int_eq(trace.requests[4].kind, REQUEST_INIT);
    Text written = {0};
    trace_write_requests(&trace, &written);
    ck_assert_str_eq(written.bytes, "a 0 24\nr 0 50 nogrow\nf -1\ni\n");
    text_free(&written);
    trace_free(&trace);
}

static const char *const bad_traces[][2] = {
    {"", "t:1: the trace has no requests"},
    {"a 0 8\nx 0", "t:2: 'x' is no request"},
    {"a 0", "t:1: the size is missing"},
    {"a 0 -8", "t:1: the size is '-8'"},
    {"a 0 18446744073709551616", "t:1: the size is"},
    {"a 0 8 8", "t:1: unexpected '8'"},
    {"a 0 8\na 0 8", "t:2: id 0 is allocated again"},
    {"a 0 8\nf 0\nf 0", "t:3: double free"},
    {"1\n1\na 0 8", "t:3: the header has 2 numbers"},
    {"a 0 8\na 1 600000", "t:2: 600008 bytes are live"},
};

START_TEST(a_bad_trace_names_its_line) {
    Trace trace;
    Error error;
    ck_assert(!parse(bad_traces[_i][0], &trace, &error));
    assert_contains(error.text, bad_traces[_i][1]);
    trace_free(&trace);
}

static const char *const bad_recipes[][2] = {
    {"alloc p 1", "t:1: no pool above is called 'p'"},
    {"pool p uniform 9..1", "t:1: expected a number"},
    {"pool p uniform 1..9\nrepeat 2\nalloc p 1", "t:2: this block has no 'end'"},
    {"pool p uniform 1..9\nfree p 1", "t:2: say which objects"},
    {"pool p uniform 1..9\nalloc p 20000000", "t:2: this makes more than"},
    {"pool p uniform 1..9", "makes no requests"},
};

START_TEST(a_bad_recipe_names_its_line) {
    Trace trace;
    Error error;
    ck_assert(!generate(bad_recipes[_i][0], &trace, &error));
    assert_contains(error.text, bad_recipes[_i][1]);
    trace_free(&trace);
}

static const struct {
    bool (*read)(const char *string, Trace *trace, Error *error);
    const char *text;
} samples[] = {
    {parse, "# c\na 0 24\na 1 100\nr 0 64 nogrow\nf 1\nf -1\na 7 0\ni\nr 2 9\nf 2\n"},
    {parse, "100\n2\n4\n1\na 0 24\na 1 100\nf 0\nf 1\n"},
    {generate, "pool p fixed 3 8..64\npool q skewed 1..90\nrepeat 3\nalloc p 2\nchance 50%\n"
               "alloc q 1\nend\ngrow p 9 newest\nshrink p 5% oldest\nfree p 50% random\nend\n"},
};

START_TEST(damaged_input_is_refused_or_replayable) {
    Text original = text_of(samples[_i].text);
    Random random = {2};
    size_t accepted = 0;
    for (int round = 0; round < 4000; round++) {
        Text text = scrambled(&original, &random);
        Trace trace = {0};
        Error error = {"t:"};
        if (decode_text(&text, "", &(Error){0}) && samples[_i].read(text.bytes, &trace, &error)) {
            accepted++;
            assert_round_trip(&trace);
        }
        assert_contains(error.text, "t:");
        trace_free(&trace);
        text_free(&text);
    }
    ck_assert(accepted > 400 && accepted < 3600);
    text_free(&original);
}

void add_trace_tests(TCase *tests) {
    tcase_add_test(tests, requests_keep_their_lines_and_ids);
    add_table_test(tests, a_bad_trace_names_its_line, bad_traces);
    add_table_test(tests, a_bad_recipe_names_its_line, bad_recipes);
    add_table_test(tests, damaged_input_is_refused_or_replayable, samples);
}
