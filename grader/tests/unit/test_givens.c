/* The judge knows each given helper by a fingerprint, which must follow the skeleton. */
#include "common/base/files.h"
#include "common/base/memory.h"
#include "judge/compile/instrument.h"
#include "unit.h"

START_TEST(the_fingerprints_are_those_of_the_skeleton) {
    Text skeleton;
    Error error;
    ck_assert_msg(file_read("handout/mm.c", MIB, &skeleton, &error), "%s", error.text);
    size_t count = 0;
    for (Definition found = tokens_next_definition(skeleton.bytes); found.body != NULL;
         found = tokens_next_definition(found.end)) {
        Helper helper = helper_named(found.name);
        if (helper <= HELPER_INIT) {
            ck_assert_msg(is_as_in_skeleton(found), "in givens.c, %s should have 0x%08x",
                          helper_name(helper), fingerprint_of(found));
            count++;
        }
    }
    ck_assert_uint_eq(count, HELPER_INIT + 1);
    text_free(&skeleton);
}

START_TEST(only_tokens_count_in_a_fingerprint) {
    uint32_t plain = fingerprint_of(tokens_next_definition("int f(int a) { return a + 1; }"));
    const char *spaced = "int f( int a )\n{\n  return a+1; // one more\n}";
    ck_assert_uint_eq(fingerprint_of(tokens_next_definition(spaced)), plain);
    ck_assert_uint_ne(fingerprint_of(tokens_next_definition("int f(int a) { return a - 1; }")),
                      plain);
}

void add_givens_tests(TCase *tests) {
    tcase_add_test(tests, the_fingerprints_are_those_of_the_skeleton);
    tcase_add_test(tests, only_tokens_count_in_a_fingerprint);
}
