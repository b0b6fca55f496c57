/* Implements object_open in a browser: reads a WebAssembly object file. */
#include "judge/compile/object.h"

#include <string.h>

#include "common/base/wasm.h"

/* These numbers are from Linking.md, in WebAssembly's tool conventions. */
enum {
    SEGMENT_INFO = 5,
    INIT_FUNCTIONS = 6,
    SYMBOL_TABLE = 8
};

enum {
    KIND_FUNCTION = 0,
    KIND_DATA = 1,
    KIND_SECTION = 3
};

enum {
    FLAG_LOCAL = 0x2,
    FLAG_HIDDEN = 0x4,
    FLAG_UNDEFINED = 0x10,
    FLAG_HAS_NAME = 0x40
};

static Symbol *add_named(Object *object, Bytes name) {
    return object_add_symbol(object, name.at != NULL ? name.at : "", bytes_left(name));
}

static Symbol *read_variable(Object *object, const WasmModule *module, Bytes *table,
                             bool is_defined) {
    Symbol *symbol = add_named(object, take_block(table));
    if (!is_defined) {
        return symbol;
    }
    size_t segment = take_number(table);
    size_t offset = take_number(table);
    symbol->size = take_number(table);
    if (segment < module->segment_count) {
        Bytes bytes = module->segments[segment].bytes;
        bool is_inside = offset <= bytes_left(bytes) && symbol->size <= bytes_left(bytes) - offset;
        symbol->value = is_inside ? bytes.at + offset : NULL;
        symbol->is_writable = module->segments[segment].is_writable;
    }
    return symbol;
}

static void read_symbol(Object *object, const WasmModule *module, Bytes *table) {
    unsigned kind = take_byte(table);
    uint64_t flags = take_number(table);
    bool is_defined = (flags & FLAG_UNDEFINED) == 0;
    Symbol *symbol = NULL;
    if (kind == KIND_DATA) {
        symbol = read_variable(object, module, table, is_defined);
    } else {
        size_t index = take_number(table);
        bool has_name = kind != KIND_SECTION && (is_defined || (flags & FLAG_HAS_NAME) != 0);
        Bytes name = has_name ? take_block(table) : (Bytes){0};
        if (kind != KIND_FUNCTION) {
            add_named(object, (Bytes){0}); /* It only keeps the others' numbers right. */
            return;
        }
        if (!has_name && index < module->import_count) {
            name = module->functions[index].name;
        }
        symbol = add_named(object, name);
        symbol->is_function = true;
    }
    symbol->is_defined = is_defined;
    symbol->is_global = (flags & FLAG_LOCAL) == 0;
    symbol->is_hidden = (flags & FLAG_HIDDEN) != 0;
}

static void find_writable(Object *object, WasmModule *module) {
    static const char constant[] = ".rodata";
    Bytes info = find_subsection(module->linking, SEGMENT_INFO);
    take_count(&info);
    for (size_t i = 0; i < module->segment_count; i++) {
        WasmSegment *segment = &module->segments[i];
        Bytes name = take_block(&info);
        take_number(&info); /* its alignment */
        take_number(&info); /* its flags */
        segment->is_writable =
            bytes_left(name) < strlen(constant) || memcmp(name.at, constant, strlen(constant)) != 0;
        object->static_size += segment->is_writable ? bytes_left(segment->bytes) : 0;
    }
}

static void read_constructor(Object *object, const WasmModule *module) {
    Bytes list = find_subsection(module->linking, INIT_FUNCTIONS);
    if (take_count(&list) == 0) {
        return;
    }
    take_number(&list); /* its priority */
    size_t index = take_number(&list);
    /* For a destructor, the compiler makes a function of its own, whose name starts with a dot. */
    bool has_a_name = index < object->symbol_count && object->symbols[index].name[0] != '.';
    object->constructor = has_a_name ? object->symbols[index].name : "a function";
}

static bool read_unlinked(Object *object, WasmModule *module) {
    find_writable(object, module);
    Bytes table = find_subsection(module->linking, SYMBOL_TABLE);
    for (size_t left = take_count(&table); left > 0; left--) {
        read_symbol(object, module, &table);
    }
    read_constructor(object, module);
    return !table.is_damaged;
}

bool object_open(Object *object, const Text *file) {
    *object = (Object){.file = file};
    WasmModule module;
    bool ok = wasm_open(&module, file) && read_unlinked(object, &module);
    wasm_close(&module);
    return ok;
}
