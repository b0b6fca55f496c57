#include "common/base/memory.h"
#include "judge/mark/mark.h"
#include "unit.h"

#define FREE_STEPS (STEP_MARK_FREE | STEP_TAG | STEP_TELL | STEP_LIST)
#define MOVE_STEPS (STEP_MARK_USED | STEP_MARK_FREE | STEP_TELL | STEP_COPY)

#define assert_credit(id, value) ck_assert_double_eq_tol(marks[id].credit, value, 1e-9)
#define mark_cases(probed) table_mark(&(Table){cases, .count = COUNT_OF(cases)}, probed, marks)

static Mark marks[SITUATION_COUNT];

static Case passing(SituationId id) {
    return (Case){.situation = id, .passed = true};
}

static Case failing(SituationId id, unsigned due, unsigned missed) {
    return (Case){.situation = id, .due = due, .missed = missed};
}

static Case doubtful(Case one) {
    one.is_doubtful = true;
    return one;
}

START_TEST(a_failing_case_earns_two_thirds_of_its_share_of_steps) {
    Case cases[] = {failing(FREE_NO_MERGE, FREE_STEPS, STEP_TELL),
                    failing(FREE_MERGE_FOLLOWING, FREE_STEPS, STEP_RETURN),
                    failing(FREE_MERGE_PRECEDING, FREE_STEPS, FREE_STEPS),
                    failing(FREE_MERGE_BOTH, FREE_STEPS, FREE_STEPS),
                    failing(FREE_LAST, 0, STEP_RETURN)};
    cases[3].misplaced = STEP_TAG;
    mark_cases(0);
    assert_credit(FREE_NO_MERGE, 0.5);
    assert_credit(FREE_MERGE_FOLLOWING, 2.0 / 3);
    assert_credit(FREE_MERGE_PRECEDING, 0);
    assert_credit(FREE_MERGE_BOTH, 1.0 / 12);
    assert_credit(FREE_LAST, 0);
}

START_TEST(a_situation_earns_the_mean_and_shows_its_plainest_failure) {
    Case cases[] = {passing(FREE_LAST), failing(FREE_LAST, FREE_STEPS, STEP_TELL),
                    failing(FREE_LAST, FREE_STEPS, STEP_TAG), passing(FREE_LAST)};
    cases[1].complexity = 9;
    cases[2].complexity = 5;
    mark_cases(0);
    assert_credit(FREE_LAST, 0.75);
    ck_assert_uint_eq(marks[FREE_LAST].cases, 4);
    ck_assert_uint_eq(marks[FREE_LAST].failed, 2);
    ck_assert_ptr_eq(marks[FREE_LAST].shown, &cases[2]);
}

START_TEST(doubtful_cases_count_only_where_there_are_no_others) {
    Case cases[] = {passing(FREE_LAST), doubtful(failing(FREE_LAST, FREE_STEPS, STEP_TELL)),
                    doubtful(failing(FREE_NO_MERGE, FREE_STEPS, STEP_TELL)),
                    doubtful(passing(FREE_MERGE_BOTH))};
    mark_cases(0);
    assert_credit(FREE_LAST, 1);
    assert_credit(FREE_NO_MERGE, 0.5);
    ck_assert(marks[FREE_NO_MERGE].is_doubtful);
    ck_assert(!marks[FREE_LAST].is_doubtful && !marks[FREE_MERGE_BOTH].is_doubtful);
}

START_TEST(an_unreached_situation_earns_what_its_function_does) {
    Case cases[] = {passing(FREE_LAST), failing(FREE_NO_MERGE, FREE_STEPS, STEP_TELL)};
    mark_cases(0);
    assert_credit(FREE_MERGE_BOTH, 0.75);
    assert_credit(MALLOC_SPLIT, 0);
}

START_TEST(realloc_is_charged_once_for_the_others_steps_and_always_for_its_copy) {
    Case cases[] = {failing(FREE_LAST, FREE_STEPS, STEP_TELL | STEP_RETURN),
                    failing(REALLOC_SMALLER, MOVE_STEPS, STEP_TELL),
                    failing(REALLOC_INTO_FREE, MOVE_STEPS, STEP_TELL | STEP_COPY),
                    failing(REALLOC_INTO_HOLE, MOVE_STEPS, STEP_MARK_USED),
                    failing(REALLOC_GROW_HEAP, 0, STEP_RETURN)};
    mark_cases(0);
    assert_credit(REALLOC_SMALLER, 1);
    ck_assert_uint_eq(marks[REALLOC_SMALLER].failed, 0);
    assert_credit(REALLOC_INTO_FREE, 0.5);
    assert_credit(REALLOC_INTO_HOLE, 0.5);
    assert_credit(REALLOC_GROW_HEAP, 0);
}

START_TEST(realloc_is_not_charged_for_a_crash_of_free_once_it_has_begun) {
    Case cases[] = {failing(FREE_LAST, FREE_STEPS, STEP_FINISH),
                    failing(REALLOC_INTO_HOLE, MOVE_STEPS, STEP_FINISH),
                    failing(REALLOC_SMALLER, 0, STEP_FINISH)};
    mark_cases(0);
    assert_credit(REALLOC_INTO_HOLE, 1);
    assert_credit(REALLOC_SMALLER, 0);
}

START_TEST(a_wrong_result_of_realloc_always_counts) {
    Case cases[] = {failing(MALLOC_SPLIT, MOVE_STEPS, STEP_RETURN),
                    failing(REALLOC_INTO_HOLE, MOVE_STEPS, STEP_RETURN)};
    mark_cases(0);
    assert_credit(REALLOC_INTO_HOLE, 2.0 / 3);
}

START_TEST(a_failed_follow_up_counts_only_if_the_other_function_is_not_seen_to_fail) {
    Case cases[] = {failing(FREE_LAST, FREE_STEPS, STEP_TELL), passing(MALLOC_SPLIT)};
    cases[0].is_indirect = true;
    mark_cases(0);
    assert_credit(FREE_LAST, 0.5);
    cases[1] = failing(MALLOC_SPLIT, MOVE_STEPS, STEP_TAG);
    mark_cases(0);
    assert_credit(FREE_LAST, 1);
}

START_TEST(a_missing_habit_costs_its_own_function_whatever_steps_were_done) {
    Case cases[] = {failing(MALLOC_EXACT_FIT, MOVE_STEPS, STEP_TELL), passing(MALLOC_GROW_EXACT),
                    passing(FREE_NO_MERGE), passing(REALLOC_SMALLER)};
    cases[0].chances = HABIT_REUSE;
    mark_cases(0);
    assert_credit(MALLOC_EXACT_FIT, 0);
    assert_credit(MALLOC_GROW_EXACT, 1);
    assert_credit(FREE_NO_MERGE, 1);
    assert_credit(REALLOC_SMALLER, 1);

    cases[1].habits = HABIT_REUSE; /* One case that shows it is enough. */
    mark_cases(0);
    assert_credit(MALLOC_EXACT_FIT, 0.5);

    mark_cases(HABIT_REUSE);
    assert_credit(FREE_NO_MERGE, 0);
    assert_credit(REALLOC_SMALLER, 0);
}

START_TEST(a_function_is_unwritten_only_if_it_never_did_anything) {
    Case cases[] = {failing(FREE_LAST, 0, FREE_STEPS), failing(FREE_NO_MERGE, 0, FREE_STEPS)};
    cases[0].did_nothing = true;
    mark_cases(0);
    ck_assert(!marks[FREE_LAST].is_unwritten);
    cases[1].did_nothing = true;
    mark_cases(0);
    ck_assert(marks[FREE_LAST].is_unwritten && !marks[MALLOC_SPLIT].is_unwritten);
}

START_TEST(under_a_policy_a_failure_earns_no_more_than_a_miss) {
    Case cases[] = {passing(MALLOC_SPLIT),
                    passing(MALLOC_NEAR_FIT),
                    passing(FREE_LAST),
                    failing(FREE_LAST, FREE_STEPS, STEP_RETURN),
                    failing(FREE_NO_MERGE, FREE_STEPS, STEP_TELL | STEP_TAG),
                    failing(REALLOC_SMALLER, MOVE_STEPS, STEP_RETURN)};
    cases[0].misses_policy = true;
    table_mark(&(Table){cases, .count = COUNT_OF(cases), .has_policy = true}, 0, marks);
    assert_credit(MALLOC_SPLIT, 0.5);
    assert_credit(MALLOC_NEAR_FIT, 1);
    assert_credit(FREE_LAST, 0.5);
    assert_credit(FREE_NO_MERGE, 1.0 / 3);
    assert_credit(REALLOC_SMALLER, 2.0 / 3);
}

void add_credit_tests(TCase *tests) {
    tcase_add_test(tests, under_a_policy_a_failure_earns_no_more_than_a_miss);
    tcase_add_test(tests, a_failing_case_earns_two_thirds_of_its_share_of_steps);
    tcase_add_test(tests, a_situation_earns_the_mean_and_shows_its_plainest_failure);
    tcase_add_test(tests, doubtful_cases_count_only_where_there_are_no_others);
    tcase_add_test(tests, an_unreached_situation_earns_what_its_function_does);
    tcase_add_test(tests, realloc_is_charged_once_for_the_others_steps_and_always_for_its_copy);
    tcase_add_test(tests, realloc_is_not_charged_for_a_crash_of_free_once_it_has_begun);
    tcase_add_test(tests, a_wrong_result_of_realloc_always_counts);
    tcase_add_test(tests, a_failed_follow_up_counts_only_if_the_other_function_is_not_seen_to_fail);
    tcase_add_test(tests, a_missing_habit_costs_its_own_function_whatever_steps_were_done);
    tcase_add_test(tests, a_function_is_unwritten_only_if_it_never_did_anything);
}
