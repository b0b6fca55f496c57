#include "common/base/json_writer.h"
#include "common/base/sha256.h"
#include "common/input/decode.h"
#include "unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t length;
} savings[] = {
    {BYTES("a \xc3\xa9\nb\n")},
    {BYTES("a \xc3\xa9\r\nb\r\n")},
    {BYTES("a \xc3\xa9\rb\r")},
    {BYTES("\xef\xbb\xbf\x61 \xc3\xa9\nb\n")},
};

START_TEST(every_way_of_saving_gives_the_same_text) {
    Text text = {0};
    text_append(&text, savings[_i].bytes, savings[_i].length);
    ck_assert(decode_text(&text, "", &(Error){0}));
    ck_assert_str_eq(text.bytes, "a \xc3\xa9\nb\n");
    text_free(&text);
}

START_TEST(a_binary_file_is_not_text) {
    Text text = {0};
    text_append(&text, BYTES("\177ELF\2\1\1\0\0\0\0\0\0\0\0\0"));
    ck_assert(!decode_text(&text, "", &(Error){0}));
    text_free(&text);
}

START_TEST(printable_text_has_no_control_codes) {
    Text text = {0};
    text_append_printable(&text, BYTES("\033[2Ja\rb\a\tc\xc2\x9b\xff\xc3\xa9\n"));
    ck_assert_str_eq(text.bytes, "ab\tc?\xc3\xa9\n");
    text_free(&text);
}

START_TEST(json_strings_stay_text) {
    Json json = {0};
    json_string(&json, NULL, "\"</script>\\\n");
    ck_assert_str_eq(json.text.bytes, "\"\\\"\\u003c/script>\\\\\\n\"");
    text_free(&json.text);
}

START_TEST(sha256_matches_the_standards_examples) {
    ck_assert_str_eq(sha256(BYTES("abc")).hex,
                     "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    ck_assert_str_eq(sha256(BYTES("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq")).hex,
                     "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1");
}

void add_text_tests(TCase *tests) {
    add_table_test(tests, every_way_of_saving_gives_the_same_text, savings);
    tcase_add_test(tests, a_binary_file_is_not_text);
    tcase_add_test(tests, printable_text_has_no_control_codes);
    tcase_add_test(tests, json_strings_stay_text);
    tcase_add_test(tests, sha256_matches_the_standards_examples);
}
