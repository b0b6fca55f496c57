/* What the judge needs to know of an object file, whatever its format. */
#pragma once

#include "common/base/text.h"

#define MAX_OBJECT_BYTES ((size_t)64 << 20)

typedef struct {
    char *name;
    bool is_defined, is_global, is_hidden, is_function;
    bool is_writable, is_thread_local;
    size_t address, size;
    size_t part;       /* the piece of the file that holds it, counted from 1; or 0 */
    const char *value; /* in the file, the `size` bytes that a variable starts with; or NULL */
} Symbol;

typedef struct {
    const Text *file;
    Symbol *symbols;
    size_t symbol_count, symbol_capacity;
    size_t static_size;      /* of writable global, static and thread-local variables */
    const char *constructor; /* a function that runs on loading or unloading, or NULL */
} Object;

/* Each platform's reader.c implements this for its format. Inline assembly can put anything in a
 * file, so every offset is checked before it is used.
 *
 * `file` must outlive the object. Close the object whatever the result. */
bool object_open(Object *object, const Text *file);
void object_close(Object *object);

/* For a reader. The name is copied, and need not end in a NUL. */
Symbol *object_add_symbol(Object *object, const char *name, size_t longest);

/* The symbol of that name that the object defines, static or not, or NULL. */
const Symbol *object_find(const Object *object, const char *name);

/* Reads the initial value of an integer variable. */
bool symbol_read_integer(const Symbol *symbol, size_t *value);
