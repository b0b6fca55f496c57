/* Implements rewrite.h: rewrites a module, section by section. A section that is not named here is
 * left out. */
#include "judge/run/rewrite.h"

#define LIMITS_WITHOUT_MAXIMUM 0

static _Noreturn void refuse_module(void) {
    fatal("the compiled file has a form that cannot run in a browser. Check it on Linux");
}

static Signature signature_of(const WasmModule *module, size_t function) {
    Bytes types = module->sections[SECTION_TYPE];
    size_t type = module->functions[function].type;
    if (type >= take_count(&types)) {
        refuse_module();
    }
    Signature signature = {0};
    for (size_t i = 0; i <= type; i++) {
        take_byte(&types); /* It is a function's type. */
        signature.parameters = take_block(&types);
        signature.results = take_block(&types);
    }
    return signature;
}

static size_t find_sandbox_call(const WasmModule *module, const char *name) {
    for (size_t i = 0; i < module->import_count; i++) {
        const WasmFunction *import = &module->functions[i];
        if (bytes_are(import->module, "sandbox") && bytes_are(import->name, name)) {
            return i;
        }
    }
    refuse_module();
}

static void put_name(Text *out, Bytes name) {
    put_number(out, bytes_left(name));
    put_bytes(out, name);
}

static Text rewrite_imports(const WasmModule *module) {
    static const char memory[] = "\3env\6memory";
    Text out = {0};
    put_number(&out, module->import_count + 1);
    for (size_t i = 0; i < module->import_count; i++) {
        put_name(&out, module->functions[i].module);
        put_name(&out, module->functions[i].name);
        put_byte(&out, IMPORT_FUNCTION);
        put_number(&out, module->functions[i].type);
    }
    text_add(&out, "%s", memory);
    put_byte(&out, IMPORT_MEMORY);
    put_byte(&out, LIMITS_WITHOUT_MAXIMUM);
    put_number(&out, 0);
    return out;
}

/* The one table, which holds the functions that have a pointer. */
static Text rewrite_table(Bytes table) {
    Text out = {0};
    if (take_count(&table) != 1) {
        refuse_module();
    }
    put_number(&out, 1);
    put_byte(&out, take_byte(&table));
    take_byte(&table); /* 64-bit limits */
    put_byte(&out, LIMITS_WITHOUT_MAXIMUM);
    put_number(&out, take_number(&table));
    return out;
}

/* What is put into that table, from a 64-bit index on. */
static Text rewrite_elements(Bytes elements) {
    Text out = {0};
    bool is_one_list = take_count(&elements) == 1 && take_number(&elements) == 0;
    if (!is_one_list || take_byte(&elements) != OP_I64_CONST) {
        refuse_module();
    }
    put_number(&out, 1);
    put_number(&out, 0);
    put_byte(&out, OP_I32_CONST);
    put_bytes(&out, elements);
    return out;
}

static Text rewrite_code(const Rewriter *rewriter) {
    const WasmModule *module = rewriter->module;
    Text out = {0};
    put_number(&out, module->function_count - module->import_count);
    for (size_t i = module->import_count; i < module->function_count; i++) {
        Text body = {0};
        Signature signature = signature_of(module, i);
        size_t target = adapter_target(module, i);
        if (target < module->function_count) {
            put_adapted_call(&body, signature, signature_of(module, target), target);
        } else {
            body = rewrite_function(rewriter, i, signature);
        }
        put_block(&out, &body);
    }
    return out;
}

static void put_section(Text *out, SectionId id, Text section) {
    put_byte(out, id);
    put_block(out, &section);
}

static void copy_section(Text *out, const WasmModule *module, SectionId id) {
    put_byte(out, id);
    put_name(out, module->sections[id]);
}

Text rewrite_module(const WasmModule *module) {
    Rewriter rewriter = {.module = module,
                         .reach = find_sandbox_call(module, "reach"),
                         .copy = find_sandbox_call(module, "copy"),
                         .fill = find_sandbox_call(module, "fill"),
                         .tick = find_sandbox_call(module, "tick"),
                         .raise = find_sandbox_call(module, "raise")};

    /* The data is left out too: the engine would write it at its own addresses. */
    Text out = {0};
    text_append(&out, WASM_HEADER, WASM_HEADER_LENGTH);
    copy_section(&out, module, SECTION_TYPE);
    put_section(&out, SECTION_IMPORT, rewrite_imports(module));
    copy_section(&out, module, SECTION_FUNCTION);
    put_section(&out, SECTION_TABLE, rewrite_table(module->sections[SECTION_TABLE]));
    copy_section(&out, module, SECTION_GLOBAL);
    copy_section(&out, module, SECTION_EXPORT);
    put_section(&out, SECTION_ELEMENT, rewrite_elements(module->sections[SECTION_ELEMENT]));
    put_section(&out, SECTION_CODE, rewrite_code(&rewriter));
    return out;
}
