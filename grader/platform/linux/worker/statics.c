/* Implements statics.h on Linux: copies the writable segment of the allocator's library. */
#include "worker/statics.h"

#include <link.h>

static void *segment, *saved, *marked;
static size_t segment_size;

static int find_segment(struct dl_phdr_info *library, size_t size, void *variable) {
    (void)size;
    uintptr_t start = 0;
    uintptr_t end = 0;
    uintptr_t read_only_end = 0;
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *header = &library->dlpi_phdr[i];
        uintptr_t address = library->dlpi_addr + header->p_vaddr;
        if (header->p_type == PT_LOAD && (uintptr_t)variable - address < header->p_memsz) {
            start = address;
            end = address + header->p_memsz;
        } else if (header->p_type == PT_GNU_RELRO) {
            read_only_end = address + header->p_memsz;
        }
    }
    if (end != 0) {
        segment = (void *)larger(start, read_only_end);
        segment_size = end - (uintptr_t)segment;
    }
    return end != 0;
}

void statics_save(const void *variable) {
    dl_iterate_phdr(find_segment, (void *)variable);
    saved = memcpy(allocate(segment_size, 1), segment, segment_size);
    marked = allocate(segment_size, 1);
}

void statics_restore(void) {
    memcpy(segment, saved, segment_size);
}

void statics_mark(void) {
    memcpy(marked, segment, segment_size);
}

void statics_return_to_mark(void) {
    memcpy(segment, marked, segment_size);
}
