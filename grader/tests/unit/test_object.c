#include "common/base/files.h"
#include "common/base/memory.h"
#include "judge/compile/rules.h"
#include "unit.h"

static Text read_sample(void) {
    Text file;
    Error error;
    ck_assert_msg(file_read(".build/memlib.o", MIB, &file, &error), "%s", error.text);
    return file;
}

START_TEST(symbols_are_found_by_name) {
    Text file = read_sample();
    Object object;
    ck_assert(object_open(&object, &file));
    const Symbol *symbol = object_find(&object, "mem_state");
    ck_assert_ptr_nonnull(symbol);
    ck_assert(symbol->is_writable && symbol->is_global && !symbol->is_function);
    ck_assert_uint_eq(object.static_size, sizeof(void *));
    ck_assert_ptr_null(object_find(&object, "__errno_location")); /* used, but not defined */
    object_close(&object);
    text_free(&file);
}

START_TEST(a_damaged_object_is_read_safely) {
    Config config = config_defaults();
    Random random = {5};
    size_t opened = 0;
    for (int round = 0; round < 3000; round++) {
        Text file = read_sample();
        for (int i = 0; i < 30; i++) {
            size_t at = random_next(&random) % file.length;
            file.bytes[at] = (char)random_next(&random);
        }
        Object object;
        Failure failure;
        if (object_open(&object, &file)) {
            opened++;
            rules_check(&object, &config, &failure);
            for (size_t i = 0, value = 0; i < object.symbol_count; i++) {
                symbol_read_integer(&object.symbols[i], &value);
            }
        }
        object_close(&object);
        text_free(&file);
    }
    ck_assert(opened > 1000 && opened < 3000);
}

void add_object_tests(TCase *tests) {
    tcase_add_test(tests, symbols_are_found_by_name);
    tcase_add_test(tests, a_damaged_object_is_read_safely);
}
