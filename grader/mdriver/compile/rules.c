#include "mdriver/compile/internal.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/protocol.h"

/* Functions that hand out memory, and those, like dlsym, that could look one up by name. */
static const char *const memory_functions[] = {
    "malloc",        "calloc",         "realloc",   "reallocarray", "free",     "memalign",
    "aligned_alloc", "posix_memalign", "valloc",    "pvalloc",      "strdup",   "strndup",
    "wcsdup",        "asprintf",       "vasprintf", "getline",      "getdelim", "open_memstream",
    "brk",           "sbrk",           "mmap",      "mmap64",       "mremap",   "munmap",
    "mprotect",      "shmat",          "dlsym",     "dlvsym",       "dlopen",   NULL};

static const char *const harness_symbols[] = {
    "mem_sbrk",      "mem_heap_lo",  "mem_heap_hi", "mem_heapsize", "mem_pagesize",     "mem_state",
    "clock_gettime", "gettimeofday", "getrusage",   "clock",        "__errno_location", NULL};

static bool is_in(const char *name, const char *const list[]) {
    while (*list != NULL && strcmp(name, *list) != 0) {
        list++;
    }
    return *list != NULL;
}

/* libc exports many functions a second time, as __libc_malloc or __sbrk. */
static const char *plain_name(const char *name) {
    return name + (starts_with(name, "__libc_") ? strlen("__libc_") : strspn(name, "_"));
}

/* These fail only the requests that reach them: see linked/no_libc.c. */
static bool has_stand_in(const char *name) {
    return is_in(name, (const char *const[]){"malloc", "calloc", "realloc", "free", NULL});
}

bool calls_libc_allocator(const Object *object) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const char *name = object_symbol_name(object, &object->symbols[i]);
        if (object->symbols[i].st_shndx == SHN_UNDEF && has_stand_in(name)) {
            return true;
        }
    }
    return false;
}

/* A worker puts the file's own variables back between traces, but not those of libc. */
static bool keeps_no_state(const char *name) {
    static const char stateless[] =
        " printf fprintf puts fputs putchar fputc putc fwrite fflush perror stdout stderr snprintf"
        " sprintf strlen strcmp bzero assert_fail abort exit errno_location getpagesize"
        " GLOBAL_OFFSET_TABLE_ popcountdi2 popcountsi2 ctzdi2 udivdi3 umoddi3 log log2 pow sqrt"
        " ceil floor ";
    if (*name == '\0' || starts_with(name, "mem")) {
        return true;
    }
    char *word = format(" %s ", plain_name(name));
    bool is_listed = strstr(stateless, word) != NULL;
    free(word);
    return is_listed;
}

bool uses_libc_state(const Object *object) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Elf64_Sym *symbol = &object->symbols[i];
        bool is_imported = symbol->st_shndx == SHN_UNDEF;
        if (is_imported && !keeps_no_state(object_symbol_name(object, symbol))) {
            return true;
        }
        if (ELF64_ST_TYPE(symbol->st_info) == STT_TLS) {
            return true;
        }
    }
    return false;
}

static bool fail_constructor(const char *name, Failure *failure) {
    return fail(failure, FAULT_CONSTRUCTOR,
                "The file makes %s a constructor or a destructor. No code may run outside the "
                "grader's calls.",
                name);
}

static bool check_symbol(const Object *object, const Elf64_Sym *symbol, Failure *failure) {
    const char *name = object_symbol_name(object, symbol);
    bool is_global = ELF64_ST_BIND(symbol->st_info) != STB_LOCAL;
    if (symbol->st_shndx == SHN_UNDEF) {
        if (is_in(plain_name(name), memory_functions) && !has_stand_in(name)) {
            return fail(failure, FAULT_OUTSIDE_MEMORY,
                        "The file uses %s. All memory must come from mem_sbrk.", name);
        }
        if (strcmp(name, "mem_state") == 0 || starts_with(name, "__real_") ||
            strchr(name, '@') != NULL) {
            return fail(failure, FAULT_HARNESS_SYMBOL,
                        "The file uses %s, which is the grader's own.", name);
        }
        return true;
    }
    if ((is_global && is_in(name, harness_symbols)) || strcmp(name, COUNTED_FUNCTION) == 0) {
        return fail(failure, FAULT_HARNESS_SYMBOL,
                    "The file defines %s. It may not override a symbol of the grader.", name);
    }
    bool runs_on_loading =
        ELF64_ST_TYPE(symbol->st_info) == STT_GNU_IFUNC ||
        (is_global && (strcmp(name, "_init") == 0 || strcmp(name, "_fini") == 0));
    if (runs_on_loading) {
        return fail_constructor(name, failure);
    }
    return true;
}

static bool lists_constructors(const Object *object, const Elf64_Shdr *section) {
    static const char *const names[] = {".init_array", ".fini_array", ".preinit_array", ".ctors",
                                        ".dtors"};
    bool found = section->sh_type == SHT_INIT_ARRAY || section->sh_type == SHT_FINI_ARRAY ||
                 section->sh_type == SHT_PREINIT_ARRAY;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        found |= starts_with(object_section_name(object, section), names[i]);
    }
    return found && section->sh_size > 0;
}

/* A constant table of pointers is writable only until the library is loaded. */
static bool is_writable(const Object *object, const Elf64_Shdr *section) {
    const char *name = object_section_name(object, section);
    bool sealed = (strcmp(name, ".data.rel.ro") == 0 || starts_with(name, ".data.rel.ro.")) &&
                  (section->sh_flags & SHF_TLS) == 0;
    return (section->sh_flags & SHF_WRITE) != 0 && !sealed;
}

static size_t saturated_sum(size_t a, size_t b) {
    return a + b < a ? SIZE_MAX : a + b;
}

/* Each variable has a section of its own, so no padding is counted. */
size_t static_data_size(const Object *object) {
    size_t total = 0;
    for (size_t i = 0; i < object->section_count; i++) {
        const Elf64_Shdr *section = &object->sections[i];
        total = saturated_sum(total, is_writable(object, section) ? section->sh_size : 0);
    }
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Elf64_Sym *symbol = &object->symbols[i];
        total = saturated_sum(total, symbol->st_shndx == SHN_COMMON ? symbol->st_size : 0);
    }
    return total;
}

static bool check_static_data(const Object *object, size_t limit, Failure *failure) {
    size_t total = static_data_size(object);
    if (total <= limit) {
        return true;
    }
    const Elf64_Sym *largest = NULL;
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Elf64_Sym *symbol = &object->symbols[i];
        const Elf64_Shdr *section = object_section_of(object, symbol);
        bool is_common = symbol->st_shndx == SHN_COMMON;
        bool is_variable = is_common || (section != NULL && is_writable(object, section));
        if (is_variable && symbol->st_size > (largest != NULL ? largest->st_size : 0)) {
            largest = symbol;
        }
    }
    return fail(failure, FAULT_STATIC_DATA,
                "The file has %zu bytes of writable global, static and thread-local data, and the "
                "limit is %zu. The largest variable is %s, with %zu.",
                total, limit, largest != NULL ? object_symbol_name(object, largest) : "nameless",
                largest != NULL ? (size_t)largest->st_size : total);
}

/* These instructions do nothing on a real CPU, but valgrind reads them as a command. */
static bool check_no_valgrind_commands(const Object *object, Failure *failure) {
#if defined(__x86_64__)
    static const char order[] = "\x48\xc1\xc7\x03\x48\xc1\xc7\x0d\x48\xc1\xc7\x3d";
#else
    static const char order[] = "\x8c\x0d\xcc\x93\x8c\x35\xcc\x93\x8c\xcd\xcc\x93";
#endif
    static const char order_32[] = "\xc1\xc7\x03\xc1\xc7\x0d\xc1\xc7\x1d";
    const Text *file = object->file;
    if (memmem(file->bytes, file->length, order, sizeof order - 1) == NULL &&
        memmem(file->bytes, file->length, order_32, sizeof order_32 - 1) == NULL) {
        return true;
    }
    return fail(failure, FAULT_HARNESS_SYMBOL,
                "The file holds a valgrind client request, which could switch the counting off.");
}

bool rules_check(const Object *object, const Config *config, Failure *failure) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        if (!check_symbol(object, &object->symbols[i], failure)) {
            return false;
        }
    }
    for (size_t i = 0; i < object->section_count; i++) {
        if (lists_constructors(object, &object->sections[i])) {
            return fail_constructor(object_first_target(object, i), failure);
        }
    }
    return check_static_data(object, config->static_limit, failure) &&
           (config->speed_method == SPEED_TIMED || check_no_valgrind_commands(object, failure));
}
