/* What the unit tests share. Each file adds its tests to one Check case. */
#pragma once

#include <check.h>
#include <string.h>

#include "common/base/random.h"
#include "common/base/text.h"
#include "defaults.h"

#define assert_contains(haystack, needle)                                                          \
    ck_assert_msg(strstr(haystack, needle) != NULL, "'%s' lacks '%s'", haystack, needle)

#define add_table_test(tests, test, table) tcase_add_loop_test(tests, test, 0, COUNT_OF(table))

Text text_of(const char *string);

/* A copy of `original` with a few bytes changed, removed, added or repeated. */
Text scrambled(const Text *original, Random *random);

void add_text_tests(TCase *tests);
void add_config_tests(TCase *tests);
void add_trace_tests(TCase *tests);
void add_heap_tests(TCase *tests);
void add_payloads_tests(TCase *tests);
void add_replay_tests(TCase *tests);
void add_object_tests(TCase *tests);
void add_givens_tests(TCase *tests);
void add_nearest_tests(TCase *tests);
void add_credit_tests(TCase *tests);
void add_score_tests(TCase *tests);
