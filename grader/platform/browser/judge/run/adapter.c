/* Adapts a call with the wrong types. A file that lacks an #include calls mem_sbrk as if it
 * returned an int. On Linux that runs, and cuts the pointer to 32 bits. Here the linker puts in a
 * function that only traps. This gives that function a body which does what Linux does, so that the
 * report is the same. */
#include "common/base/memory.h"
#include "judge/run/rewrite.h"

#include <stdlib.h>

#define MISMATCH "signature_mismatch:"

static void put_conversion(Text *out, unsigned from, unsigned to) {
    if (from == TYPE_I64 && to == TYPE_I32) {
        put_byte(out, OP_I32_WRAP);
    } else if (from == TYPE_I32 && to == TYPE_I64) {
        put_byte(out, OP_I64_EXTEND);
    } else if (from != to) {
        put_byte(out, OP_UNREACHABLE);
    }
}

static void put_zero(Text *out, unsigned type) {
    put_instruction(out, OP_I32_CONST, 0);
    put_conversion(out, TYPE_I32, type);
}

void put_adapted_call(Text *out, Signature given, Signature wanted, size_t target) {
    put_number(out, 0); /* It has no locals. */
    for (size_t i = 0; bytes_left(wanted.parameters) > 0; i++) {
        unsigned type = take_byte(&wanted.parameters);
        if (bytes_left(given.parameters) > 0) {
            put_instruction(out, OP_LOCAL_GET, i);
            put_conversion(out, take_byte(&given.parameters), type);
        } else {
            put_zero(out, type);
        }
    }
    put_instruction(out, OP_CALL, target);

    bool is_expected = bytes_left(given.results) > 0;
    bool is_returned = bytes_left(wanted.results) > 0;
    if (is_expected && is_returned) {
        put_conversion(out, take_byte(&wanted.results), take_byte(&given.results));
    } else if (is_expected) {
        put_zero(out, take_byte(&given.results));
    } else if (is_returned) {
        put_byte(out, OP_DROP);
    }
    put_byte(out, OP_END);
}

size_t adapter_target(const WasmModule *module, size_t function) {
    Bytes name = module->functions[function].name;
    char *text = allocate_string(name.at != NULL ? name.at : "", bytes_left(name));
    size_t target = starts_with(text, MISMATCH) ? 0 : module->function_count;
    while (target < module->function_count &&
           !bytes_are(module->functions[target].name, text + sizeof MISMATCH - 1)) {
        target++;
    }
    free(text);
    return target;
}
