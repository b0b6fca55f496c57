/* Reads an ELF file. A part is a section. */
#include "judge/compile/internal.h"

#include <elf.h>
#include <string.h>

#include "common/base/memory.h"

typedef struct {
    const Text *file;
    const Elf64_Shdr *sections, *section_names;
    size_t section_count;
} Elf;

static const void *range(const Text *file, size_t offset, size_t size, size_t alignment) {
    bool inside = offset <= file->length && size <= file->length - offset;
    return inside && offset % alignment == 0 ? file->bytes + offset : NULL;
}

static const Elf64_Shdr *section_at(const Elf *elf, size_t index) {
    return index > 0 && index < elf->section_count ? &elf->sections[index] : NULL;
}

/* A Text ends in a NUL, so a string that starts inside the file ends inside it too. */
static const char *string_at(const Elf *elf, const Elf64_Shdr *table, size_t offset) {
    const char *strings = table ? range(elf->file, table->sh_offset, table->sh_size, 1) : NULL;
    return strings != NULL && offset < table->sh_size ? strings + offset : "";
}

/* A constant table of pointers is writable only until the library is loaded. */
static bool is_writable(const Elf *elf, const Elf64_Shdr *section) {
    const char *name = string_at(elf, elf->section_names, section->sh_name);
    bool sealed = (strcmp(name, ".data.rel.ro") == 0 || starts_with(name, ".data.rel.ro.")) &&
                  (section->sh_flags & SHF_TLS) == 0;
    return (section->sh_flags & SHF_WRITE) != 0 && !sealed;
}

static void count_static_bytes(Object *object, size_t size) {
    object->static_size += smaller(size, SIZE_MAX - object->static_size);
}

static void read_symbol(Object *object, const Elf *elf, const Elf64_Sym *entry, const char *name) {
    const Elf64_Shdr *section = section_at(elf, entry->st_shndx);
    Symbol *symbol = object_add_symbol(object, name, SIZE_MAX);
    int type = ELF64_ST_TYPE(entry->st_info);
    bool is_init_or_fini = strcmp(name, "_init") == 0 || strcmp(name, "_fini") == 0;
    symbol->is_defined = entry->st_shndx != SHN_UNDEF;
    symbol->is_global = ELF64_ST_BIND(entry->st_info) != STB_LOCAL;
    symbol->is_hidden = ELF64_ST_VISIBILITY(entry->st_other) != STV_DEFAULT;
    symbol->is_function = type == STT_FUNC;
    symbol->is_thread_local = type == STT_TLS;
    symbol->runs_on_loading = type == STT_GNU_IFUNC || (symbol->is_global && is_init_or_fini);
    symbol->address = entry->st_value;
    symbol->size = entry->st_size;
    if (entry->st_shndx == SHN_COMMON) {
        symbol->is_writable = true;
        count_static_bytes(object, symbol->size);
    }
    if (section != NULL) {
        symbol->part = entry->st_shndx;
        symbol->is_writable = is_writable(elf, section);
    }
    if (section != NULL && section->sh_type == SHT_PROGBITS) {
        symbol->value = range(elf->file, section->sh_offset + entry->st_value, entry->st_size, 1);
    }
}

static void read_symbols(Object *object, const Elf *elf, const Elf64_Shdr *table) {
    const Elf64_Sym *entries = range(elf->file, table->sh_offset, table->sh_size, 8);
    const Elf64_Shdr *names = section_at(elf, table->sh_link);
    for (size_t i = 0; entries != NULL && i < table->sh_size / sizeof *entries; i++) {
        read_symbol(object, elf, &entries[i], string_at(elf, names, entries[i].st_name));
    }
}

static bool lists_constructors(const Elf *elf, const Elf64_Shdr *section) {
    static const char *const names[] = {".init_array", ".fini_array", ".preinit_array", ".ctors",
                                        ".dtors"};
    bool found = section->sh_type == SHT_INIT_ARRAY || section->sh_type == SHT_FINI_ARRAY ||
                 section->sh_type == SHT_PREINIT_ARRAY;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        found |= starts_with(string_at(elf, elf->section_names, section->sh_name), names[i]);
    }
    return found && section->sh_size > 0;
}

static void name_constructor(Object *object, const Elf64_Rela *pointer) {
    if (ELF64_R_SYM(pointer->r_info) >= object->symbol_count) {
        return;
    }
    const Symbol *base = &object->symbols[ELF64_R_SYM(pointer->r_info)];
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_function && symbol->part == base->part &&
            symbol->address == base->address + (size_t)pointer->r_addend) {
            object->constructor = symbol->name;
        }
    }
}

static void read_mentions(Object *object, const Elf *elf, const Elf64_Shdr *table) {
    const Elf64_Rela *entries = range(elf->file, table->sh_offset, table->sh_size, 8);
    size_t count = entries != NULL ? table->sh_size / sizeof *entries : 0;
    size_t most = elf->file->length / sizeof *entries; /* Damaged tables may overlap. */
    for (size_t i = 0; i < count && object->mention_count < most; i++) {
        object_add_mention(object, table->sh_info, ELF64_R_SYM(entries[i].r_info));
    }
    const Elf64_Shdr *target = section_at(elf, table->sh_info);
    if (count > 0 && target != NULL && lists_constructors(elf, target)) {
        name_constructor(object, entries);
    }
}

bool object_open(Object *object, Text *file) {
    elf_widen(file);
    *object = (Object){.file = file};
    const Elf64_Ehdr *header = range(file, 0, sizeof *header, 8);
    if (header == NULL || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_ident[EI_CLASS] != ELFCLASS64) {
        return false;
    }
    Elf elf = {.file = file,
               .sections = range(file, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr), 8)};
    elf.section_count = elf.sections != NULL ? header->e_shnum : 0;
    elf.section_names = section_at(&elf, header->e_shstrndx);
    for (size_t i = 0; i < elf.section_count; i++) {
        const Elf64_Shdr *section = &elf.sections[i];
        if (section->sh_type == SHT_SYMTAB && object->symbol_count == 0) {
            read_symbols(object, &elf, section);
        }
        if (lists_constructors(&elf, section)) {
            object->constructor = "a function";
        }
        /* Each variable has a section of its own, so no padding is counted. */
        count_static_bytes(object, is_writable(&elf, section) ? section->sh_size : 0);
    }
    for (size_t i = 0; i < elf.section_count; i++) {
        if (elf.sections[i].sh_type == SHT_RELA) {
            read_mentions(object, &elf, &elf.sections[i]);
        }
    }
    return elf.section_names != NULL;
}
