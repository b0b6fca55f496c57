/* Rewrites a 32-bit ELF file as a 64-bit one, so that reader.c reads only one kind. The new file is
 * a new header, the old file, and then the new tables. */
#include "judge/compile/internal.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

/* Leaves zeros if the range is not inside the file. */
static bool read_range(const Text *file, size_t offset, void *to, size_t size) {
    bool inside = offset <= file->length && size <= file->length - offset;
    memset(to, 0, size);
    if (inside) {
        memcpy(to, file->bytes + offset, size);
    }
    return inside;
}

static size_t start_table(Text *wide) {
    text_append(wide, &(uint64_t){0}, round_up(wide->length, 8) - wide->length);
    return wide->length;
}

static void add_symbols(Text *wide, const Text *file, const Elf32_Shdr *table) {
    Elf32_Sym old;
    for (size_t at = 0; at + sizeof old <= table->sh_size &&
                        read_range(file, table->sh_offset + at, &old, sizeof old);
         at += sizeof old) {
        Elf64_Sym symbol = {old.st_name,  old.st_info,  old.st_other,
                            old.st_shndx, old.st_value, old.st_size};
        text_append(wide, &symbol, sizeof symbol);
    }
}

/* With 32 bits, what a relocation adds is kept in the place that it changes. */
static void add_relocations(Text *wide, const Text *file, const Elf32_Shdr *table,
                            const Elf32_Shdr *target) {
    Elf32_Rel old;
    for (size_t at = 0; at + sizeof old <= table->sh_size &&
                        read_range(file, table->sh_offset + at, &old, sizeof old);
         at += sizeof old) {
        int32_t addend = 0;
        read_range(file, (size_t)target->sh_offset + old.r_offset, &addend, sizeof addend);
        Elf64_Rela use = {old.r_offset, ELF64_R_INFO(ELF32_R_SYM(old.r_info), 0), addend};
        text_append(wide, &use, sizeof use);
    }
}

static Elf32_Shdr old_section(const Text *file, const Elf32_Ehdr *header, size_t index) {
    Elf32_Shdr section;
    read_range(file, header->e_shoff + index * sizeof section, &section, sizeof section);
    return section;
}

static Elf64_Shdr widen_section(Text *wide, const Text *file, const Elf32_Ehdr *header,
                                size_t index) {
    Elf32_Shdr old = old_section(file, header, index);
    Elf64_Shdr section = {old.sh_name,
                          old.sh_type,
                          old.sh_flags,
                          old.sh_addr,
                          old.sh_offset + sizeof(Elf64_Ehdr),
                          old.sh_size,
                          old.sh_link,
                          .sh_info = old.sh_info};
    if (old.sh_type != SHT_SYMTAB && old.sh_type != SHT_REL) {
        return section;
    }
    section.sh_offset = start_table(wide);
    if (old.sh_type == SHT_SYMTAB) {
        add_symbols(wide, file, &old);
    } else {
        Elf32_Shdr target = old_section(file, header, old.sh_info);
        add_relocations(wide, file, &old, &target);
        section.sh_type = SHT_RELA;
    }
    section.sh_size = wide->length - section.sh_offset;
    return section;
}

void elf_widen(Text *file) {
    Elf32_Ehdr old;
    if (!read_range(file, 0, &old, sizeof old) || old.e_ident[EI_CLASS] != ELFCLASS32) {
        return;
    }
    Elf64_Ehdr header = {.e_shnum = old.e_shnum, .e_shstrndx = old.e_shstrndx};
    memcpy(header.e_ident, old.e_ident, EI_NIDENT);
    header.e_ident[EI_CLASS] = ELFCLASS64;
    Text wide = {0};
    text_append(&wide, &header, sizeof header);
    text_append(&wide, file->bytes, file->length);

    /* Each table grows threefold at most, unless tables share their bytes. No honest file's do. */
    size_t most = sizeof header + 4 * file->length;
    Elf64_Shdr *sections = allocate(old.e_shnum, sizeof *sections);
    for (size_t i = 0; i < old.e_shnum && wide.length <= most; i++) {
        sections[i] = widen_section(&wide, file, &old, i);
    }
    if (wide.length <= most) {
        header.e_shoff = start_table(&wide);
        text_append(&wide, sections, old.e_shnum * sizeof *sections);
        memcpy(wide.bytes, &header, sizeof header);
        text_free(file);
        *file = wide;
    } else {
        text_free(&wide);
    }
    free(sections);
}
