/* Implements object_open on Linux: reads an ELF file of 32 or 64 bits. A part is a section. */
#include "judge/compile/object.h"

#include <elf.h>
#include <string.h>

#include "common/base/memory.h"

/* Each struct of ELF comes in two widths, such as Elf32_Sym and Elf64_Sym. They have the same
 * members, but in different places. These two macros pick the one that the file has. */
#define SIZE_OF(elf, Struct) ((elf)->is_wide ? sizeof(Elf64_##Struct) : sizeof(Elf32_##Struct))
#define MEMBER(elf, Struct, at, member)                                                            \
    ((elf)->is_wide ? (size_t)((const Elf64_##Struct *)(at))->member                               \
                    : (size_t)((const Elf32_##Struct *)(at))->member)

typedef struct {
    size_t name, type, flags, offset, size, link, info;
} ElfSection;

typedef struct {
    const Text *file;
    bool is_wide;
    size_t alignment; /* of its tables */
    const char *sections;
    size_t section_count;
    ElfSection section_names;
} ElfFile;

/* NULL if these bytes are not all in the file, or are not aligned. */
static const char *range(const Text *file, size_t offset, size_t size, size_t alignment) {
    bool inside = offset <= file->length && size <= file->length - offset;
    return inside && offset % alignment == 0 ? file->bytes + offset : NULL;
}

static bool has_section(const ElfFile *elf, size_t index) {
    return index > 0 && index < elf->section_count;
}

/* An empty one if there is no such section. */
static ElfSection section_at(const ElfFile *elf, size_t index) {
    if (!has_section(elf, index)) {
        return (ElfSection){0};
    }
    const char *at = elf->sections + index * SIZE_OF(elf, Shdr);
    return (ElfSection){MEMBER(elf, Shdr, at, sh_name),  MEMBER(elf, Shdr, at, sh_type),
                        MEMBER(elf, Shdr, at, sh_flags), MEMBER(elf, Shdr, at, sh_offset),
                        MEMBER(elf, Shdr, at, sh_size),  MEMBER(elf, Shdr, at, sh_link),
                        MEMBER(elf, Shdr, at, sh_info)};
}

/* A Text ends in a NUL, so a string that starts inside the file ends inside it too. */
static const char *string_at(const ElfFile *elf, ElfSection table, size_t offset) {
    const char *strings = range(elf->file, table.offset, table.size, 1);
    return strings != NULL && offset < table.size ? strings + offset : "";
}

/* A constant table of pointers is writable only until the library is loaded. */
static bool stays_writable(const ElfFile *elf, ElfSection section) {
    const char *name = string_at(elf, elf->section_names, section.name);
    bool sealed = (strcmp(name, ".data.rel.ro") == 0 || starts_with(name, ".data.rel.ro.")) &&
                  (section.flags & SHF_TLS) == 0;
    return (section.flags & SHF_WRITE) != 0 && !sealed;
}

static void count_static_bytes(Object *object, size_t size) {
    object->static_size += smaller(size, SIZE_MAX - object->static_size);
}

/* The ELF64_ST_ macros serve both widths. */
static void read_symbol(Object *object, const ElfFile *elf, const char *entry, ElfSection names) {
    const char *name = string_at(elf, names, MEMBER(elf, Sym, entry, st_name));
    size_t info = MEMBER(elf, Sym, entry, st_info);
    size_t index = MEMBER(elf, Sym, entry, st_shndx);
    ElfSection section = section_at(elf, index);
    Symbol *symbol = object_add_symbol(object, name, SIZE_MAX);
    bool is_init_or_fini = strcmp(name, "_init") == 0 || strcmp(name, "_fini") == 0;
    symbol->is_defined = index != SHN_UNDEF;
    symbol->is_global = ELF64_ST_BIND(info) != STB_LOCAL;
    symbol->is_hidden = ELF64_ST_VISIBILITY(MEMBER(elf, Sym, entry, st_other)) != STV_DEFAULT;
    symbol->is_function = ELF64_ST_TYPE(info) == STT_FUNC;
    symbol->is_thread_local = ELF64_ST_TYPE(info) == STT_TLS;
    symbol->is_writable = index == SHN_COMMON || stays_writable(elf, section);
    symbol->address = MEMBER(elf, Sym, entry, st_value);
    symbol->size = MEMBER(elf, Sym, entry, st_size);
    symbol->part = has_section(elf, index) ? index : 0;
    bool runs_on_loading =
        ELF64_ST_TYPE(info) == STT_GNU_IFUNC || (symbol->is_global && is_init_or_fini);
    if (symbol->is_defined && runs_on_loading) {
        object->constructor = symbol->name;
    }
    if (index == SHN_COMMON) { /* It lies in no section, so nothing else counts it. */
        count_static_bytes(object, symbol->size);
    }
    if (section.type == SHT_PROGBITS) {
        symbol->value = range(elf->file, section.offset + symbol->address, symbol->size, 1);
    }
}

static void read_symbols(Object *object, const ElfFile *elf, ElfSection table) {
    const char *entries = range(elf->file, table.offset, table.size, elf->alignment);
    for (size_t i = 0; entries != NULL && i < table.size / SIZE_OF(elf, Sym); i++) {
        read_symbol(object, elf, entries + i * SIZE_OF(elf, Sym), section_at(elf, table.link));
    }
}

static bool lists_constructors(const ElfFile *elf, ElfSection section) {
    static const char *const names[] = {".init_array", ".fini_array", ".preinit_array", ".ctors",
                                        ".dtors"};
    bool found = section.type == SHT_INIT_ARRAY || section.type == SHT_FINI_ARRAY ||
                 section.type == SHT_PREINIT_ARRAY;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        found |= starts_with(string_at(elf, elf->section_names, section.name), names[i]);
    }
    return found && section.size > 0;
}

/* The constructor is the function that lies `addend` bytes after symbol number `index`. */
static void name_constructor(Object *object, size_t index, size_t addend) {
    for (size_t i = 0; index < object->symbol_count && i < object->symbol_count; i++) {
        const Symbol *base = &object->symbols[index];
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_function && symbol->part == base->part &&
            symbol->address == base->address + addend) {
            object->constructor = symbol->name;
        }
    }
}

/* If this section has the relocations for a list of constructors, its first one says which function
 * is listed. With 64 bits, the addend is in the relocation. With 32 bits, it is in the list. */
static void find_constructor(Object *object, const ElfFile *elf, ElfSection table) {
    const void *first = range(elf->file, table.offset, table.size, elf->alignment);
    ElfSection list = section_at(elf, table.info);
    if (first == NULL || !lists_constructors(elf, list)) {
        return;
    }
    if (elf->is_wide && table.type == SHT_RELA && table.size >= sizeof(Elf64_Rela)) {
        const Elf64_Rela *entry = first;
        name_constructor(object, ELF64_R_SYM(entry->r_info), (size_t)entry->r_addend);
    } else if (!elf->is_wide && table.type == SHT_REL && table.size >= sizeof(Elf32_Rel)) {
        const Elf32_Rel *entry = first;
        const char *place = range(elf->file, list.offset + entry->r_offset, sizeof(int32_t), 1);
        int32_t addend = 0;
        if (place != NULL) {
            memcpy(&addend, place, sizeof addend);
        }
        name_constructor(object, ELF32_R_SYM(entry->r_info), (size_t)addend);
    }
}

bool object_open(Object *object, const Text *file) {
    *object = (Object){.file = file};
    int width = file->length > EI_CLASS ? file->bytes[EI_CLASS] : ELFCLASSNONE;
    ElfFile elf = {file, width == ELFCLASS64, .alignment = width == ELFCLASS64 ? 8 : 4};
    const char *header = range(file, 0, SIZE_OF(&elf, Ehdr), elf.alignment);
    bool has_known_width = width == ELFCLASS32 || width == ELFCLASS64;
    if (header == NULL || !has_known_width || memcmp(header, ELFMAG, SELFMAG) != 0) {
        return false;
    }
    size_t count = MEMBER(&elf, Ehdr, header, e_shnum);
    size_t names = MEMBER(&elf, Ehdr, header, e_shstrndx);
    elf.sections = range(file, MEMBER(&elf, Ehdr, header, e_shoff), count * SIZE_OF(&elf, Shdr),
                         elf.alignment);
    elf.section_count = elf.sections != NULL ? count : 0;
    elf.section_names = section_at(&elf, names);
    for (size_t i = 0; i < elf.section_count; i++) {
        ElfSection section = section_at(&elf, i);
        if (section.type == SHT_SYMTAB && object->symbol_count == 0) {
            read_symbols(object, &elf, section);
        }
        if (lists_constructors(&elf, section)) {
            object->constructor = "a function";
        }
        /* Each variable has a section of its own, so no padding is counted. */
        count_static_bytes(object, stays_writable(&elf, section) ? section.size : 0);
    }
    for (size_t i = 0; i < elf.section_count; i++) {
        find_constructor(object, &elf, section_at(&elf, i));
    }
    return has_section(&elf, names);
}
