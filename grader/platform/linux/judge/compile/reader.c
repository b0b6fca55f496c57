/* Implements reader.h on Linux: reads an ELF file of 32 or 64 bits. A part is a section. */
#include "judge/compile/reader.h"

#include <elf.h>
#include <string.h>

#include "common/base/memory.h"

static const void *range(const Text *file, size_t offset, size_t size, size_t alignment) {
    bool inside = offset <= file->length && size <= file->length - offset;
    return inside && offset % alignment == 0 ? file->bytes + offset : NULL;
}

static void count_static_bytes(Object *object, size_t size) {
    object->static_size += smaller(size, SIZE_MAX - object->static_size);
}

/* The constructor is the function that lies `addend` bytes after symbol number `index`. */
static void name_constructor(Object *object, size_t index, size_t addend) {
    if (index >= object->symbol_count) {
        return;
    }
    const Symbol *base = &object->symbols[index];
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_function && symbol->part == base->part &&
            symbol->address == base->address + addend) {
            object->constructor = symbol->name;
        }
    }
}

/* The two widths have different relocations. With 32 bits, the addend is kept in the place that the
 * relocation changes. With 64 bits, it is in the relocation itself. */
#define RELOCATION_TABLE_32 SHT_REL
#define RELOCATION_TABLE_64 SHT_RELA
typedef Elf32_Rel ElfRelocation_32;
typedef Elf64_Rela ElfRelocation_64;

static size_t addend_32(const Text *file, const Elf32_Shdr *target, const Elf32_Rel *entry) {
    int32_t addend = 0;
    const void *place = range(file, (size_t)target->sh_offset + entry->r_offset, sizeof addend, 1);
    if (place != NULL) {
        memcpy(&addend, place, sizeof addend);
    }
    return (size_t)addend;
}

#define addend_64(file, target, entry) ((size_t)(entry)->r_addend)

#define BITS 32
#include "judge/compile/elf_reader.h"
#undef BITS
#define BITS 64
#include "judge/compile/elf_reader.h"

bool object_open(Object *object, const Text *file) {
    *object = (Object){.file = file};
    return read_elf_32(object, file) || read_elf_64(object, file);
}
