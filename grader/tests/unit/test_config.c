#include "common/base/memory.h"
#include "common/input/config.h"
#include "common/input/decode.h"
#include "unit.h"

static bool parse(const char *string, Config *config, Error *error) {
    Text text = text_of(string);
    Config defaults = config_defaults();
    bool ok = config_parse(config, &defaults, "c.ini", &text, error);
    text_free(&text);
    return ok;
}

START_TEST(values_take_their_units) {
    Config config;
    Error error;
    ck_assert(parse("[heap]\nLAYOUT = Any ; mine\nheap_limit=2 GiB\nutilization_full = 0.9\n"
                    "utilization_zero = 45 %\nscored_traces = \"a b\"",
                    &config, &error));
    ck_assert_int_eq(config.layout, LAYOUT_ANY);
    ck_assert_uint_eq(config.heap_limit, 2 * GIB);
    ck_assert_double_eq(config.utilization.zero, 0.45);
    ck_assert_double_eq(config.utilization.full, 0.9);
    ck_assert_str_eq(config.scored_traces, "a b");
    ck_assert_double_eq(config.correctness_points, 60);
}

static const char *const refusals[][2] = {
    {"\nspeed_point = 3", "c.ini:2: unknown key 'speed_point'"},
    {"alignment = 12", "c.ini:1: alignment is '12', but must be 8 or 16"},
    {"speed_points = -1", "c.ini:1: speed_points is '-1'"},
    {"speed_points = nan", "c.ini:1: speed_points is 'nan'"},
    {"speed_points = 1,5", "c.ini:1: speed_points is '1,5'"},
    {"speed_points =", "c.ini:1: speed_points is ''"},
    {"utilization_full = 80", "c.ini:1: utilization_full is '80'"},
    {"layout", "c.ini:1: expected 'key = value'"},
    {"[grading]", "c.ini:1: unknown heading"},
    {"layout = any\n\nlayout = any", "c.ini:3: layout is already set on line 1"},
    {"#\nspeed_zero = 5", "c.ini:2: speed_zero (5) must be below speed_full"},
};

START_TEST(a_bad_config_names_its_line) {
    Config config;
    Error error;
    ck_assert(!parse(refusals[_i][0], &config, &error));
    assert_contains(error.text, refusals[_i][1]);
}

START_TEST(a_damaged_config_is_refused_or_usable) {
    Text original;
    Error error;
    ck_assert(decode_file("grader/course.ini", MIB, &original, &error));
    Config defaults = config_defaults();
    Random random = {1};
    size_t accepted = 0;
    for (int round = 0; round < 3000; round++) {
        Text text = scrambled(&original, &random);
        Config config;
        bool is_text = decode_text(&text, "", &error);
        if (is_text && config_parse(&config, &defaults, "c.ini", &text, &error)) {
            accepted++;
            ck_assert(config.alignment == 8 || config.alignment == 16);
            ck_assert(config.speed.zero > 0 && config.speed.zero < config.speed.full);
            ck_assert(config.utilization.full <= 1 && config_total_points(&config) > 0);
        } else if (is_text) {
            assert_contains(error.text, "c.ini:");
        }
        text_free(&text);
    }
    ck_assert(accepted > 300 && accepted < 2700);
    text_free(&original);
}

void add_config_tests(TCase *tests) {
    tcase_add_test(tests, values_take_their_units);
    add_table_test(tests, a_bad_config_names_its_line, refusals);
    tcase_add_test(tests, a_damaged_config_is_refused_or_usable);
}
