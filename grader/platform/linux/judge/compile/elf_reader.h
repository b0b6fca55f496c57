/* The part of the ELF reader that depends on the file's width. reader.c includes it twice, with
 * BITS as 32 and as 64, so it has no #pragma once. */

/* These put BITS into a name. So ELFW(R_SYM) is ELF32_R_SYM or ELF64_R_SYM. */
#define PASTE(a, b, c) a##b##c
#define JOIN(a, b, c) PASTE(a, b, c)
#define ELFW(macro) JOIN(ELF, BITS, _##macro)
#define FOR_WIDTH(name) JOIN(name, BITS, )

#define ElfHeader JOIN(Elf, BITS, _Ehdr)
#define ElfSection JOIN(Elf, BITS, _Shdr)
#define ElfSymbol JOIN(Elf, BITS, _Sym)

/* Each width has its own copy of these. */
#define ElfFile FOR_WIDTH(ElfFile_)
#define ElfRelocation FOR_WIDTH(ElfRelocation_)
#define section_at FOR_WIDTH(section_at_)
#define string_at FOR_WIDTH(string_at_)
#define stays_writable FOR_WIDTH(stays_writable_)
#define read_symbol FOR_WIDTH(read_symbol_)
#define read_symbols FOR_WIDTH(read_symbols_)
#define lists_constructors FOR_WIDTH(lists_constructors_)
#define find_constructor FOR_WIDTH(find_constructor_)

typedef struct {
    const Text *file;
    const ElfSection *sections, *section_names;
    size_t section_count;
} ElfFile;

static const ElfSection *section_at(const ElfFile *elf, size_t index) {
    return index > 0 && index < elf->section_count ? &elf->sections[index] : NULL;
}

/* A Text ends in a NUL, so a string that starts inside the file ends inside it too. */
static const char *string_at(const ElfFile *elf, const ElfSection *table, size_t offset) {
    const char *strings = table ? range(elf->file, table->sh_offset, table->sh_size, 1) : NULL;
    return strings != NULL && offset < table->sh_size ? strings + offset : "";
}

/* A constant table of pointers is writable only until the library is loaded. */
static bool stays_writable(const ElfFile *elf, const ElfSection *section) {
    const char *name = string_at(elf, elf->section_names, section->sh_name);
    bool sealed = (strcmp(name, ".data.rel.ro") == 0 || starts_with(name, ".data.rel.ro.")) &&
                  (section->sh_flags & SHF_TLS) == 0;
    return (section->sh_flags & SHF_WRITE) != 0 && !sealed;
}

static void read_symbol(Object *object, const ElfFile *elf, const ElfSymbol *entry,
                        const char *name) {
    const ElfSection *section = section_at(elf, entry->st_shndx);
    Symbol *symbol = object_add_symbol(object, name, SIZE_MAX);
    int type = ELFW(ST_TYPE)(entry->st_info);
    bool is_init_or_fini = strcmp(name, "_init") == 0 || strcmp(name, "_fini") == 0;
    symbol->is_defined = entry->st_shndx != SHN_UNDEF;
    symbol->is_global = ELFW(ST_BIND)(entry->st_info) != STB_LOCAL;
    symbol->is_hidden = ELFW(ST_VISIBILITY)(entry->st_other) != STV_DEFAULT;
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
        symbol->is_writable = stays_writable(elf, section);
    }
    if (section != NULL && section->sh_type == SHT_PROGBITS) {
        symbol->value =
            range(elf->file, (size_t)section->sh_offset + entry->st_value, entry->st_size, 1);
    }
}

static void read_symbols(Object *object, const ElfFile *elf, const ElfSection *table) {
    const ElfSymbol *entries = range(elf->file, table->sh_offset, table->sh_size, BITS / 8);
    const ElfSection *names = section_at(elf, table->sh_link);
    for (size_t i = 0; entries != NULL && i < table->sh_size / sizeof *entries; i++) {
        read_symbol(object, elf, &entries[i], string_at(elf, names, entries[i].st_name));
    }
}

static bool lists_constructors(const ElfFile *elf, const ElfSection *section) {
    static const char *const names[] = {".init_array", ".fini_array", ".preinit_array", ".ctors",
                                        ".dtors"};
    bool found = section->sh_type == SHT_INIT_ARRAY || section->sh_type == SHT_FINI_ARRAY ||
                 section->sh_type == SHT_PREINIT_ARRAY;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        found |= starts_with(string_at(elf, elf->section_names, section->sh_name), names[i]);
    }
    return found && section->sh_size > 0;
}

static void find_constructor(Object *object, const ElfFile *elf, const ElfSection *table) {
    const ElfRelocation *entries = range(elf->file, table->sh_offset, table->sh_size, BITS / 8);
    size_t count = entries != NULL ? table->sh_size / sizeof *entries : 0;
    const ElfSection *target = section_at(elf, table->sh_info);
    if (count > 0 && target != NULL && lists_constructors(elf, target)) {
        size_t addend = FOR_WIDTH(addend_)(elf->file, target, entries);
        name_constructor(object, ELFW(R_SYM)(entries->r_info), addend);
    }
}

/* It reads nothing from a file of the other width, and returns false. */
static bool FOR_WIDTH(read_elf_)(Object *object, const Text *file) {
    const ElfHeader *header = range(file, 0, sizeof *header, BITS / 8);
    if (header == NULL || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
        header->e_ident[EI_CLASS] != FOR_WIDTH(ELFCLASS)) {
        return false;
    }
    ElfFile elf = {
        .file = file,
        .sections = range(file, header->e_shoff, header->e_shnum * sizeof(ElfSection), BITS / 8)};
    elf.section_count = elf.sections != NULL ? header->e_shnum : 0;
    elf.section_names = section_at(&elf, header->e_shstrndx);
    for (size_t i = 0; i < elf.section_count; i++) {
        const ElfSection *section = &elf.sections[i];
        if (section->sh_type == SHT_SYMTAB && object->symbol_count == 0) {
            read_symbols(object, &elf, section);
        }
        if (lists_constructors(&elf, section)) {
            object->constructor = "a function";
        }
        /* Each variable has a section of its own, so no padding is counted. */
        count_static_bytes(object, stays_writable(&elf, section) ? section->sh_size : 0);
    }
    for (size_t i = 0; i < elf.section_count; i++) {
        if (elf.sections[i].sh_type == FOR_WIDTH(RELOCATION_TABLE_)) {
            find_constructor(object, &elf, &elf.sections[i]);
        }
    }
    return elf.section_names != NULL;
}
