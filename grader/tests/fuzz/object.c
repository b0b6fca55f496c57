/* Inline assembly can put anything into an object file. */
#include "fuzz.h"
#include "judge/compile/rules.h"

int fuzz_one(const uint8_t *data, size_t size) {
    Text file = text_from(data, size);
    Object object;
    if (object_open(&object, &file)) {
        Config config = {.static_limit = 8, .speed_method = SPEED_COUNTED};
        rules_check(&object, &config, &(Failure){0});
        calls_libc_allocator(&object);
        uses_libc_state(&object);
        for (size_t i = 0; i < object.symbol_count; i++) {
            symbol_read_integer(&object.symbols[i], &(size_t){0});
        }
    }
    object_close(&object);
    text_free(&file);
    free_kept_strings();
    return 0;
}
