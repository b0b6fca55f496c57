/* Holds the symbols and relocations of an object file, and searches them. */
#include "judge/compile/object.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

#define LONGEST_NAME 200

void object_close(Object *object) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        free(object->symbols[i].name);
    }
    free(object->symbols);
    free(object->relocations);
    *object = (Object){0};
}

Symbol *object_add_symbol(Object *object, const char *name, size_t longest) {
    object->symbols = reserve(object->symbols, &object->symbol_capacity, object->symbol_count + 1,
                              sizeof(Symbol));
    Symbol *symbol = &object->symbols[object->symbol_count++];
    *symbol = (Symbol){.name = format("%.*s", (int)smaller(longest, LONGEST_NAME), name)};
    return symbol;
}

void object_add_relocation(Object *object, size_t part, size_t symbol) {
    if (symbol < object->symbol_count) {
        object->relocations = reserve(object->relocations, &object->relocation_capacity,
                                      object->relocation_count + 1, sizeof(Relocation));
        object->relocations[object->relocation_count++] = (Relocation){part, symbol};
    }
}

const Symbol *object_find(const Object *object, const char *name) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_defined && strcmp(symbol->name, name) == 0) {
            return symbol;
        }
    }
    return NULL;
}

bool symbol_read_integer(const Symbol *symbol, size_t *value) {
    if (symbol->value == NULL || symbol->size > sizeof *value) {
        return false;
    }
    *value = 0;
    memcpy(value, symbol->value, symbol->size);
    return true;
}

static bool has_prefix(const char *name, const char *const prefixes[]) {
    while (*prefixes != NULL && !starts_with(name, *prefixes)) {
        prefixes++;
    }
    return *prefixes != NULL;
}

/* `seen` has a flag for each symbol. */
static bool part_reaches(const Object *object, size_t part, const char *const prefixes[],
                         bool seen[]) {
    for (size_t i = 0; part != 0 && i < object->relocation_count; i++) {
        const Relocation *relocation = &object->relocations[i];
        if (relocation->part != part || seen[relocation->symbol]) {
            continue;
        }
        seen[relocation->symbol] = true;
        const Symbol *symbol = &object->symbols[relocation->symbol];
        if (has_prefix(symbol->name, prefixes) ||
            part_reaches(object, symbol->part, prefixes, seen)) {
            return true;
        }
    }
    return false;
}

bool object_can_reach(const Object *object, const Symbol *function, const char *const prefixes[]) {
    bool *seen = allocate(object->symbol_count, sizeof *seen);
    bool reaches = part_reaches(object, function->part, prefixes, seen);
    free(seen);
    return reaches;
}
