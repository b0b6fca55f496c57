/* Reads an ELF object file. Inline assembly can put anything in one, so every offset is
 * checked before it is used. */
#ifndef COMPILE_OBJECT_H
#define COMPILE_OBJECT_H

#include <elf.h>

#include "base/text.h"

#define MAX_OBJECT_BYTES ((size_t)64 << 20)

typedef struct {
    const Text *file;
    const Elf64_Shdr *sections;
    size_t section_count;
    const Elf64_Shdr *section_names, *symbol_names;
    const Elf64_Sym *symbols;
    size_t symbol_count;
} Object;

/* `file` must outlive the object. A 32-bit one is first rewritten, by object_widen. */
bool object_open(Object *object, Text *file);
void object_widen(Text *file);

const char *object_section_name(const Object *object, const Elf64_Shdr *section);
const char *object_symbol_name(const Object *object, const Elf64_Sym *symbol);

/* The section that holds a symbol, or NULL. */
const Elf64_Shdr *object_section_of(const Object *object, const Elf64_Sym *symbol);

/* The symbol of that name that the object defines, static or not, or NULL. */
const Elf64_Sym *object_find(const Object *object, const char *name);

/* Reads the initial value of an integer variable. */
bool object_read_integer(const Object *object, const Elf64_Sym *symbol, size_t *value);

/* The text of an array of characters, or NULL. It lies in the file. */
const char *object_read_string(const Object *object, const Elf64_Sym *symbol);

/* Whether a function names a symbol that starts with one of `prefixes`, itself or through others.
 * Each function must have a section of its own. The list ends with NULL. */
bool object_can_reach(const Object *object, const Elf64_Sym *function,
                      const char *const prefixes[]);

/* The name of the function that a section of pointers starts with. */
const char *object_first_target(const Object *object, size_t section);

#endif
