#include "judge/score/score.h"

#include "unit.h"

static const SuiteEntry plain = {.scored = true};
static const SuiteEntry with_realloc = {.scored = true, .trace.uses_realloc = true};

static TraceResult passed(const SuiteEntry *entry, size_t percent, double speed) {
    return (TraceResult){.entry = entry,
                         .verdict = TRACE_PASSED,
                         .peak_payload = percent,
                         .heap_size = 100,
                         .cost = 1,
                         .yardstick_cost = speed};
}

static Score score_of(const Config *config, TraceResult results[], size_t count) {
    return score_compute(config, &(Results){.traces = results, .trace_count = count});
}

START_TEST(each_part_follows_its_scale) {
    Config config = config_defaults();
    TraceResult results[] = {passed(&plain, 60, 0.02), passed(&plain, 75, 0.08),
                             passed(&with_realloc, 55, 0.25)};
    Results found = {results, COUNT_OF(results),
                     .exam = {.outcome = EXAM_HELD, .asked = 15, .caught = 12}};
    Score score = score_compute(&config, &found);
    const double expected[] = {60, 6.5, 3.3, 9.3, 8};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        ck_assert_double_eq_tol(score.parts[i].score, expected[i], 1e-9);
    }
    ck_assert_double_eq_tol(score.score, 87.1, 1e-9);
}

START_TEST(failing_a_trace_never_beats_passing_it_badly) {
    Config config = config_defaults();
    config.speed_needs_utilization = _i == 0 ? 0 : 0.55;
    Random random = {6};
    for (int round = 0; round < 5000; round++) {
        TraceResult results[5];
        for (size_t i = 0; i < COUNT_OF(results); i++) {
            double speed = 1 / (double)((size_t)1 << random_between(&random, 0, 14));
            results[i] = passed(i < 3 ? &plain : &with_realloc, random_next(&random) % 100, speed);
        }
        double all_passed = score_of(&config, results, COUNT_OF(results)).score;
        results[round % COUNT_OF(results)].verdict = TRACE_FAILED;
        ck_assert(score_of(&config, results, COUNT_OF(results)).score < all_passed);
    }
}

START_TEST(a_near_miss_is_not_rounded_up_to_full_marks) {
    Config config = config_defaults();
    TraceResult result = passed(&plain, 99, 0.07999);
    Score score = score_of(&config, &result, 1);
    ck_assert_double_eq_tol(score.score, 77.9, 1e-9);
    ck_assert_double_eq(score.max_score, 78);
}

START_TEST(a_figure_below_its_scale_earns_nothing_and_takes_nothing) {
    Config config = config_defaults();
    TraceResult results[] = {passed(&plain, 10, 0.001), passed(&with_realloc, 10, 0.001)};
    Score score = score_of(&config, results, COUNT_OF(results));
    const double expected[] = {60, 0, 0, 4};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        ck_assert_double_eq_tol(score.parts[i].score, expected[i], 1e-9);
    }
}

void add_score_tests(TCase *tests) {
    tcase_add_test(tests, a_figure_below_its_scale_earns_nothing_and_takes_nothing);
    tcase_add_test(tests, each_part_follows_its_scale);
    tcase_add_loop_test(tests, failing_a_trace_never_beats_passing_it_badly, 0, 2);
    tcase_add_test(tests, a_near_miss_is_not_rounded_up_to_full_marks);
}
