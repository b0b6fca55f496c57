#include "common/base/memory.h"
#include "unit.h"

Text text_of(const char *string) {
    Text text = {0};
    text_add(&text, "%s", string);
    return text;
}

Text scrambled(const Text *original, Random *random) {
    static const char *const snippets[] = {"\n",  " ",   "-1", "0",    "18446744073709551616",
                                           "=",   "#",   "%",  "..",   "\r",
                                           "nan", "end", "[",  "\xff", "4096"};
    Text text = {0};
    size_t odds = original->length / 2;
    for (size_t at = 0; at < original->length; at++) {
        if (random_between(random, 0, odds) > 0) {
            text_append(&text, original->bytes + at, 1);
            continue;
        }
        char byte = (char)random_next(random);
        size_t from = random_between(random, 0, original->length - 1);
        if (from % 4 == 0) {
            text_append(&text, &byte, 1);
        } else if (from % 4 == 1) {
            text_add(&text, "%s", snippets[random_next(random) % COUNT_OF(snippets)]);
        } else if (from % 4 == 2) {
            text_append(&text, original->bytes + from, smaller(12, original->length - from));
        }
    }
    return text;
}

int main(void) {
    TCase *tests = tcase_create("units");
    tcase_set_timeout(tests, 120);
    add_text_tests(tests);
    add_config_tests(tests);
    add_trace_tests(tests);
    add_heap_tests(tests);
    add_payloads_tests(tests);
    add_replay_tests(tests);
    add_object_tests(tests);
    add_givens_tests(tests);
    add_nearest_tests(tests);
    add_credit_tests(tests);
    add_score_tests(tests);
    Suite *suite = suite_create("grader");
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed > 0;
}
