#include "compile/rules.h"

#include <string.h>

static const char *const memory_functions[] = {
    "malloc",         "calloc", "realloc", "reallocarray", "free",    "memalign", "aligned_alloc",
    "posix_memalign", "valloc", "pvalloc", "strdup",       "strndup", "brk",      "sbrk",
    "mmap",           "mmap64", "mremap",  "munmap",       "shmat",   NULL};

static bool is_in(const char *name, const char *const list[]) {
    while (*list != NULL && strcmp(name, *list) != 0) {
        list++;
    }
    return *list != NULL;
}

bool rules_check(const Object *object, const Config *config, Failure *failure) {
    (void)config;
    for (size_t i = 0; i < object->symbol_count; i++) {
        const char *name = object_symbol_name(object, &object->symbols[i]);
        if (object->symbols[i].st_shndx == SHN_UNDEF && is_in(name, memory_functions)) {
            return fail(failure, FAULT_OUTSIDE_MEMORY,
                        "The file uses %s. All memory must come from mem_sbrk.", name);
        }
    }
    return true;
}
