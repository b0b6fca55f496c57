#include "mdriver/compile/object.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static const void *range(const Text *file, size_t offset, size_t size, size_t alignment) {
    bool inside = offset <= file->length && size <= file->length - offset;
    return inside && offset % alignment == 0 ? file->bytes + offset : NULL;
}

static const Elf64_Shdr *section_at(const Object *object, size_t index) {
    return index > 0 && index < object->section_count ? &object->sections[index] : NULL;
}

bool object_open(Object *object, Text *file) {
    object_widen(file);
    *object = (Object){.file = file};
    const Elf64_Ehdr *header = range(file, 0, sizeof *header, 8);
    if (header == NULL || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_ident[EI_CLASS] != ELFCLASS64) {
        return false;
    }
    object->sections = range(file, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr), 8);
    object->section_count = object->sections != NULL ? header->e_shnum : 0;
    object->section_names = section_at(object, header->e_shstrndx);
    for (size_t i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *section = &object->sections[i];
        if (section->sh_type == SHT_SYMTAB) {
            object->symbols = range(file, section->sh_offset, section->sh_size, 8);
            object->symbol_count = object->symbols ? section->sh_size / sizeof(Elf64_Sym) : 0;
            object->symbol_names = section_at(object, section->sh_link);
        }
    }
    return object->section_names != NULL;
}

/* A Text ends in a NUL, so a string that starts inside the file ends inside it too. */
static const char *string_at(const Object *object, const Elf64_Shdr *table, size_t offset) {
    const char *strings = table ? range(object->file, table->sh_offset, table->sh_size, 1) : NULL;
    return strings != NULL && offset < table->sh_size ? strings + offset : "";
}

const char *object_section_name(const Object *object, const Elf64_Shdr *section) {
    return string_at(object, object->section_names, section->sh_name);
}

const char *object_symbol_name(const Object *object, const Elf64_Sym *symbol) {
    return string_at(object, object->symbol_names, symbol->st_name);
}

const Elf64_Shdr *object_section_of(const Object *object, const Elf64_Sym *symbol) {
    return section_at(object, symbol->st_shndx);
}

const Elf64_Sym *object_find(const Object *object, const char *name) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Elf64_Sym *symbol = &object->symbols[i];
        if (symbol->st_shndx != SHN_UNDEF &&
            strcmp(object_symbol_name(object, symbol), name) == 0) {
            return symbol;
        }
    }
    return NULL;
}

bool object_read_integer(const Object *object, const Elf64_Sym *symbol, size_t *value) {
    const Elf64_Shdr *section = object_section_of(object, symbol);
    if (section == NULL || section->sh_type != SHT_PROGBITS || symbol->st_size > sizeof *value) {
        return false;
    }
    const void *bytes =
        range(object->file, section->sh_offset + symbol->st_value, symbol->st_size, 1);
    *value = 0;
    if (bytes == NULL) {
        return false;
    }
    memcpy(value, bytes, symbol->st_size);
    return true;
}

const char *object_read_string(const Object *object, const Elf64_Sym *symbol) {
    const Elf64_Shdr *section = object_section_of(object, symbol);
    if (section == NULL || section->sh_type != SHT_PROGBITS) {
        return NULL;
    }
    return string_at(object, section, symbol->st_value);
}

static const char *function_in(const Object *object, size_t section, size_t offset) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Elf64_Sym *symbol = &object->symbols[i];
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx == section &&
            symbol->st_value == offset) {
            return object_symbol_name(object, symbol);
        }
    }
    return "a function";
}

const char *object_first_target(const Object *object, size_t section) {
    for (size_t i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *table = &object->sections[i];
        const Elf64_Rela *first = range(object->file, table->sh_offset, sizeof *first, 8);
        if (table->sh_type == SHT_RELA && table->sh_info == section && first != NULL &&
            ELF64_R_SYM(first->r_info) < object->symbol_count) {
            const Elf64_Sym *base = &object->symbols[ELF64_R_SYM(first->r_info)];
            return function_in(object, base->st_shndx, base->st_value + (size_t)first->r_addend);
        }
    }
    return "a function";
}

static bool section_reaches(const Object *object, size_t section, const char *const prefixes[],
                            bool seen[]);

static bool symbol_reaches(const Object *object, size_t index, const char *const prefixes[],
                           bool seen[]) {
    if (index >= object->symbol_count) {
        return false;
    }
    const Elf64_Sym *symbol = &object->symbols[index];
    for (size_t i = 0; prefixes[i] != NULL; i++) {
        if (starts_with(object_symbol_name(object, symbol), prefixes[i])) {
            return true;
        }
    }
    return section_reaches(object, symbol->st_shndx, prefixes, seen);
}

static bool section_reaches(const Object *object, size_t section, const char *const prefixes[],
                            bool seen[]) {
    if (section_at(object, section) == NULL || seen[section]) {
        return false;
    }
    seen[section] = true;
    for (size_t i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *table = &object->sections[i];
        const Elf64_Rela *uses = range(object->file, table->sh_offset, table->sh_size, 8);
        bool is_of_section = table->sh_type == SHT_RELA && table->sh_info == section;
        size_t count = is_of_section && uses != NULL ? table->sh_size / sizeof *uses : 0;
        for (size_t use = 0; use < count; use++) {
            if (symbol_reaches(object, ELF64_R_SYM(uses[use].r_info), prefixes, seen)) {
                return true;
            }
        }
    }
    return false;
}

bool object_can_reach(const Object *object, const Elf64_Sym *function,
                      const char *const prefixes[]) {
    bool *seen = allocate(object->section_count, sizeof *seen);
    bool reaches = section_reaches(object, function->st_shndx, prefixes, seen);
    free(seen);
    return reaches;
}
