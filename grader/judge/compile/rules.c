/* Checks a compiled object against the course's rules. */
#include "judge/compile/rules.h"

#include <string.h>

#include "worker/protocol/protocol.h"

/* Functions that hand out memory, and those, like dlsym, that could look one up by name. */
static const char memory_functions[] =
    "malloc calloc realloc reallocarray free memalign aligned_alloc posix_memalign valloc pvalloc "
    "strdup strndup wcsdup asprintf vasprintf getline getdelim open_memstream "
    "brk sbrk mmap mmap64 mremap munmap mprotect shmat dlsym dlvsym dlopen";

static const char harness_symbols[] =
    "mem_sbrk mem_heap_lo mem_heap_hi mem_heapsize mem_pagesize mem_state "
    "clock_gettime gettimeofday getrusage clock __errno_location";

/* `list` has spaces between its names. */
static bool is_in(const char *name, const char *list) {
    return token_is_among((Token){name, strlen(name)}, list);
}

/* libc exports many functions a second time, as __libc_malloc or __sbrk. */
static const char *plain_name(const char *name) {
    return name + (starts_with(name, "__libc_") ? strlen("__libc_") : strspn(name, "_"));
}

/* These fail only the requests that reach them: see worker/linked/no_libc.c. */
static bool has_stand_in(const char *name) {
    return is_in(name, "malloc calloc realloc free");
}

bool calls_libc_allocator(const Object *object) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        if (!object->symbols[i].is_defined && has_stand_in(object->symbols[i].name)) {
            return true;
        }
    }
    return false;
}

/* A worker puts the file's own variables back between traces, but not those of libc. */
static bool keeps_no_state(const char *name) {
    static const char stateless[] =
        "printf fprintf puts fputs putchar fputc putc fwrite fflush perror stdout stderr snprintf "
        "sprintf strlen strcmp bzero assert_fail abort exit errno_location getpagesize "
        "GLOBAL_OFFSET_TABLE_ popcountdi2 popcountsi2 ctzdi2 udivdi3 umoddi3 log log2 pow sqrt "
        "ceil floor";
    return *name == '\0' || starts_with(name, "mem") || is_in(plain_name(name), stateless);
}

bool uses_libc_state(const Object *object) {
    for (size_t i = 0; i < object->symbol_count; i++) {
        const Symbol *symbol = &object->symbols[i];
        if (symbol->is_thread_local || (!symbol->is_defined && !keeps_no_state(symbol->name))) {
            return true;
        }
    }
    return false;
}

static bool check_symbol(const Symbol *symbol, Failure *failure) {
    const char *name = symbol->name;
    if (!symbol->is_defined) {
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
    if ((symbol->is_global && is_in(name, harness_symbols)) ||
        strcmp(name, COUNTED_FUNCTION) == 0) {
        return fail(failure, FAULT_HARNESS_SYMBOL,
                    "The file defines %s. It may not override a symbol of the grader.", name);
    }
    return true;
}

static bool check_static_data(const Object *object, size_t limit, Failure *failure) {
    size_t total = object->static_size;
    if (total <= limit) {
        return true;
    }
    Symbol largest = {.name = "nameless"};
    for (size_t i = 0; i < object->symbol_count; i++) {
        if (object->symbols[i].is_writable && object->symbols[i].size > largest.size) {
            largest = object->symbols[i];
        }
    }
    return fail(failure, FAULT_STATIC_DATA,
                "The file has %zu bytes of writable global, static and thread-local data, and the "
                "limit is %zu. The largest variable is %s, with %zu.",
                total, limit, largest.name, largest.size > 0 ? largest.size : total);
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
        if (!check_symbol(&object->symbols[i], failure)) {
            return false;
        }
    }
    if (object->constructor != NULL) {
        return fail(failure, FAULT_CONSTRUCTOR,
                    "The file makes %s a constructor or a destructor. No code may run outside the "
                    "grader's calls.",
                    object->constructor);
    }
    return check_static_data(object, config->static_limit, failure) &&
           (config->speed_method == SPEED_TIMED || check_no_valgrind_commands(object, failure));
}
