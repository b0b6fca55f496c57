/* Implements the part of wasm.h that finds a module's sections, functions and data. */
#include "common/base/wasm.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

#define WASM_PAGE (64 * KIB)
#define HAS_MAXIMUM 1
#define FUNCTION_NAMES 1

/* Returns the minimum. */
static uint64_t take_limits(Bytes *bytes) {
    unsigned flags = take_byte(bytes);
    uint64_t minimum = take_number(bytes);
    if ((flags & HAS_MAXIMUM) != 0) {
        take_number(bytes);
    }
    return minimum;
}

static void read_import(WasmModule *module, Bytes *imports) {
    WasmFunction function = {.module = take_block(imports)};
    function.name = take_block(imports);
    switch (take_byte(imports)) {
    case IMPORT_FUNCTION:
        function.type = take_number(imports);
        module->functions[module->import_count++] = function;
        break;
    case IMPORT_TABLE:
        take_byte(imports);
        take_limits(imports);
        break;
    case IMPORT_MEMORY:
        module->memory_size = take_limits(imports) * WASM_PAGE;
        break;
    case IMPORT_GLOBAL:
        take_byte(imports);
        take_byte(imports);
        break;
    default:
        imports->is_damaged = true;
    }
}

static bool read_functions(WasmModule *module) {
    Bytes imports = module->sections[SECTION_IMPORT];
    Bytes types = module->sections[SECTION_FUNCTION];
    Bytes bodies = module->sections[SECTION_CODE];
    size_t import_count = take_count(&imports);
    size_t own_count = take_count(&types);
    module->functions = allocate(import_count + own_count, sizeof(WasmFunction));
    for (size_t i = 0; i < import_count; i++) {
        read_import(module, &imports);
    }
    module->function_count = module->import_count + own_count;
    bool has_all_bodies = take_count(&bodies) == own_count;
    for (size_t i = module->import_count; i < module->function_count; i++) {
        module->functions[i].type = take_number(&types);
        module->functions[i].body = take_block(&bodies);
    }
    bool is_damaged = imports.is_damaged || types.is_damaged || bodies.is_damaged;
    return has_all_bodies && !is_damaged;
}

static bool read_segments(WasmModule *module) {
    Bytes data = module->sections[SECTION_DATA];
    module->segment_count = take_count(&data);
    module->segments = allocate(module->segment_count, sizeof(WasmSegment));
    for (size_t i = 0; i < module->segment_count; i++) {
        if (take_number(&data) != 0) {
            return false; /* It has no fixed address. */
        }
        take_byte(&data); /* i64.const */
        module->segments[i].address = take_number(&data);
        take_byte(&data); /* end */
        module->segments[i].bytes = take_block(&data);
    }
    return !data.is_damaged;
}

static void read_names(WasmModule *module, Bytes names) {
    for (size_t left = take_count(&names); left > 0; left--) {
        size_t index = take_number(&names);
        Bytes name = take_block(&names);
        if (index >= module->import_count && index < module->function_count) {
            module->functions[index].name = name;
        }
    }
}

bool wasm_open(WasmModule *module, const Text *file) {
    *module = (WasmModule){0};
    if (file->length < WASM_HEADER_LENGTH ||
        memcmp(file->bytes, WASM_HEADER, WASM_HEADER_LENGTH) != 0) {
        return false;
    }
    Bytes rest = {file->bytes + WASM_HEADER_LENGTH, file->bytes + file->length, false};
    Bytes names = {0};
    while (bytes_left(rest) > 0 && !rest.is_damaged) {
        unsigned id = take_byte(&rest);
        Bytes section = take_block(&rest);
        if (id >= SECTION_COUNT) {
            return false;
        }
        module->sections[id] = section;
        Bytes title = id == SECTION_CUSTOM ? take_block(&section) : (Bytes){0};
        if (bytes_are(title, "linking")) {
            take_number(&section); /* its version */
            module->linking = section;
        } else if (bytes_are(title, "name")) {
            names = section;
        }
    }
    if (rest.is_damaged || !read_functions(module) || !read_segments(module)) {
        return false;
    }
    read_names(module, find_subsection(names, FUNCTION_NAMES));
    return true;
}

void wasm_close(WasmModule *module) {
    free(module->functions);
    free(module->segments);
}
