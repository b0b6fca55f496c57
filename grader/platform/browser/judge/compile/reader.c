/* Implements reader.h in a browser. Reads a WebAssembly object file, or a linked module. A part is
 * a function. An address is an offset in the code section, as in the debugging information. */
#include "judge/compile/reader.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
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

#define RELOCATION_OF_A_TYPE 6
static const char relocations_with_addend[] = {3, 4, 5, 8, 9, 11, 14, 15, 16, 17, 21, 22, 23, 25};

static Bytes find_subsection(Bytes linking, unsigned wanted) {
    take_number(&linking); /* its version */
    while (bytes_left(linking) > 0 && !linking.is_damaged) {
        unsigned kind = take_byte(&linking);
        Bytes subsection = take_block(&linking);
        if (kind == wanted) {
            return subsection;
        }
    }
    return (Bytes){0};
}

static Symbol *add_named(Object *object, Bytes name) {
    return object_add_symbol(object, name.at != NULL ? name.at : "", bytes_left(name));
}

static Symbol *add_function(Object *object, const WasmModule *module, size_t index, Bytes name) {
    Symbol *symbol = add_named(object, name);
    symbol->is_function = true;
    if (index >= module->import_count && index < module->function_count) {
        Bytes body = module->functions[index].body;
        symbol->is_defined = true;
        symbol->part = index + 1;
        symbol->address = (size_t)(body.at - module->sections[SECTION_CODE].at);
        symbol->size = bytes_left(body);
    }
    return symbol;
}

static Symbol *read_variable(Object *object, const WasmModule *module, const bool is_writable[],
                             Bytes *table, bool is_defined) {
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
        symbol->is_writable = is_writable[segment];
    }
    return symbol;
}

static void read_symbol(Object *object, const WasmModule *module, const bool is_writable[],
                        Bytes *table) {
    unsigned kind = take_byte(table);
    uint64_t flags = take_number(table);
    bool is_defined = (flags & FLAG_UNDEFINED) == 0;
    Symbol *symbol = NULL;
    if (kind == KIND_DATA) {
        symbol = read_variable(object, module, is_writable, table, is_defined);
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
        symbol = add_function(object, module, index, name);
    }
    symbol->is_defined = is_defined;
    symbol->is_global = (flags & FLAG_LOCAL) == 0;
    symbol->is_hidden = (flags & FLAG_HIDDEN) != 0;
}

/* Returns a flag for each segment. The caller frees them. */
static bool *find_writable(Object *object, const WasmModule *module) {
    static const char constant[] = ".rodata";
    bool *is_writable = allocate(module->segment_count, sizeof(bool));
    Bytes info = find_subsection(module->linking, SEGMENT_INFO);
    take_count(&info);
    for (size_t i = 0; i < module->segment_count; i++) {
        Bytes name = take_block(&info);
        take_number(&info); /* its alignment */
        take_number(&info); /* its flags */
        is_writable[i] =
            bytes_left(name) < strlen(constant) || memcmp(name.at, constant, strlen(constant)) != 0;
        object->static_size += is_writable[i] ? bytes_left(module->segments[i].bytes) : 0;
    }
    return is_writable;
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

/* The relocations come in the order of the code. */
static void read_relocations(Object *object, const WasmModule *module) {
    Bytes list = module->code_relocations;
    take_number(&list); /* the section's number */
    size_t function = module->import_count;
    for (size_t left = take_count(&list); left > 0; left--) {
        unsigned type = take_byte(&list);
        size_t offset = take_number(&list);
        size_t symbol = take_number(&list);
        if (memchr(relocations_with_addend, (int)type, sizeof relocations_with_addend) != NULL) {
            take_number(&list);
        }
        const char *code = module->sections[SECTION_CODE].at;
        while (function < module->function_count &&
               offset >= (size_t)(module->functions[function].body.end - code)) {
            function++;
        }
        if (type != RELOCATION_OF_A_TYPE) {
            object_add_relocation(object, function + 1, symbol);
        }
    }
}

static bool read_unlinked(Object *object, const WasmModule *module) {
    bool *is_writable = find_writable(object, module);
    Bytes table = find_subsection(module->linking, SYMBOL_TABLE);
    for (size_t left = table.at != NULL ? take_count(&table) : 0; left > 0; left--) {
        read_symbol(object, module, is_writable, &table);
    }
    free(is_writable);
    read_constructor(object, module);
    read_relocations(object, module);
    return !table.is_damaged;
}

bool object_open(Object *object, const Text *file) {
    *object = (Object){.file = file};
    WasmModule module;
    bool ok = wasm_open(&module, file);
    if (ok && module.linking.at != NULL) {
        ok = read_unlinked(object, &module);
    } else if (ok) {
        for (size_t i = module.import_count; i < module.function_count; i++) {
            add_function(object, &module, i, module.functions[i].name);
        }
    }
    wasm_close(&module);
    return ok;
}
