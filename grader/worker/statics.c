#include "worker/statics.h"

#include <link.h>
#include <string.h>

#include "base/memory.h"

static void *segment, *saved;
static size_t segment_size;

static int find_segment(struct dl_phdr_info *library, size_t size, void *variable) {
    (void)size;
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const Elf64_Phdr *header = &library->dlpi_phdr[i];
        uintptr_t start = library->dlpi_addr + header->p_vaddr;
        if (header->p_type == PT_LOAD && (uintptr_t)variable - start < header->p_memsz) {
            segment = (void *)start;
            segment_size = header->p_memsz;
        }
    }
    return 0;
}

void statics_save(const void *variable) {
    dl_iterate_phdr(find_segment, (void *)variable);
    saved = memcpy(allocate(segment_size, 1), segment, segment_size);
}

void statics_restore(void) {
    memcpy(segment, saved, segment_size);
}
