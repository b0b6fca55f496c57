/* What the fuzz targets share. Each target is one file, with libFuzzer's entry point. */
#pragma once

#include <stdint.h>

#include "common/base/text.h"
#include "tests/unit/defaults.h"

int fuzz_one(const uint8_t *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

/* The fuzzer's bytes, read as a row of choices. Past their end, every choice is 0. */
typedef struct {
    const uint8_t *data;
    size_t size;
} Choices;

static inline size_t choose_below(Choices *choices, size_t limit) {
    size_t value = 0;
    for (size_t rest = limit - 1; rest > 0 && choices->size > 0; rest >>= 8) {
        value = value << 8 | *choices->data++;
        choices->size--;
    }
    return limit > 0 ? value % limit : value;
}

/* The caller frees it. */
static inline Text text_from(const uint8_t *data, size_t size) {
    Text text = {0};
    text_append(&text, (const char *)data, size);
    return text;
}
