#include "judge/explain/symbols.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/files.h"
#include "common/base/memory.h"
#include "common/input/lines.h"

bool symbols_open(Symbols *symbols, const Judge *judge) {
    *symbols = (Symbols){.library = build_product(BUILD_TRACED, ".so")};
    Error error;
    return compiler_rebuild(judge->kit, judge->submission, BUILD_TRACED,
                            judge->config->alignment) &&
           file_read(symbols->library, MAX_OBJECT_BYTES, &symbols->file, &error) &&
           object_open(&symbols->object, &symbols->file);
}

void symbols_close(Symbols *symbols) {
    free(symbols->library);
    free(symbols->known);
    object_close(&symbols->object);
    text_free(&symbols->file);
}

const char *symbols_function_at(const Symbols *symbols, uint32_t address) {
    const Object *object = &symbols->object;
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_function && address - 1 - symbol->address < symbol->size) {
            return symbol->name;
        }
    }
    return "?";
}

static const KnownLine *find_known(const Symbols *symbols, uint32_t address) {
    for (size_t i = 0; i < symbols->known_count; i++) {
        if (symbols->known[i].address == address) {
            return &symbols->known[i];
        }
    }
    return NULL;
}

static bool ask(Symbols *symbols, const char *program) {
    size_t first = symbols->asked_count;
    size_t end = smaller(symbols->known_count, first + MAX_ARGUMENTS / 2);
    Command command = {0};
    command_add_words(&command, program);
    command_add_words(&command, "-s -e");
    command_add(&command, path_name(symbols->library));
    for (size_t i = first; i < end; i++) {
        char address[16];
        snprintf(address, sizeof address, "0x%x", symbols->known[i].address);
        command_add(&command, address);
    }
    Text output = {0};
    bool answered = tool_run(&command, &output) == TOOL_SUCCEEDED;
    Lines lines = lines_start(program, &output, NULL);
    for (size_t i = first; answered && i < end; i++) {
        const char *line = lines_next(&lines);
        if (line != NULL && starts_with(line, "traced.c:")) {
            symbols->known[i].line = (unsigned)strtoul(line + strlen("traced.c:"), NULL, 10);
        }
    }
    text_free(&output);
    symbols->asked_count = answered ? end : first;
    return answered;
}

/* A return address may belong to the next line. The byte before it is in the call. */
void symbols_expect(Symbols *symbols, const uint32_t returns[], size_t most) {
    for (size_t i = 0; i < most && returns[i] != 0; i++) {
        if (find_known(symbols, returns[i] - 1) == NULL) {
            symbols->known = reserve(symbols->known, &symbols->known_capacity,
                                     symbols->known_count + 1, sizeof(KnownLine));
            symbols->known[symbols->known_count++] = (KnownLine){returns[i] - 1, 0};
        }
    }
}

size_t symbols_resolve(Symbols *symbols, const uint32_t returns[], size_t most,
                       SourcePlace places[]) {
    symbols_expect(symbols, returns, most);
    while (symbols->asked_count < symbols->known_count && !symbols->lacks_symbolizer) {
        symbols->lacks_symbolizer = !ask(symbols, "addr2line") && !ask(symbols, "llvm-addr2line");
    }
    size_t i = 0;
    for (; i < most && returns[i] != 0; i++) {
        places[i].line = find_known(symbols, returns[i] - 1)->line;
        /* The compiler adds suffixes such as ".localalias". */
        const char *name = symbols_function_at(symbols, returns[i]);
        snprintf(places[i].function, sizeof places[i].function, "%.*s", (int)strcspn(name, "."),
                 name);
    }
    return i;
}

Calls symbols_calls(Symbols *symbols, const Chain *chain) {
    Calls calls = {0};
    calls.count = symbols_resolve(symbols, chain->returns, MAX_CHAIN, calls.places);
    return calls;
}

Calls symbols_function(Symbols *symbols, const char *name) {
    const Symbol *symbol = object_find(&symbols->object, name);
    return symbols_calls(symbols, &(Chain){{symbol != NULL ? (uint32_t)symbol->address + 1 : 0}});
}
