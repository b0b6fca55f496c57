/* Holds the symbols of an object file, and searches them. */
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
    *object = (Object){0};
}

Symbol *object_add_symbol(Object *object, const char *name, size_t longest) {
    object->symbols = reserve(object->symbols, &object->symbol_capacity, object->symbol_count + 1,
                              sizeof(Symbol));
    Symbol *symbol = &object->symbols[object->symbol_count++];
    *symbol = (Symbol){.name = allocate_string(name, smaller(longest, LONGEST_NAME))};
    return symbol;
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
