/* Finds out which kit a file was written for, and fits our headers to it. */
#include "judge/compile/dialect.h"

#include <string.h>

#include "worker/protocol/init.h"

enum {
    DECLINED_STDIO = 1,
    DECLINED_UNISTD = 2,
    DECLINED_CHECK = 4,
    DECLINED_CHECKHEAP = 8
};

static bool returns_bool(Declaration function) {
    return token_is(function.type, "bool") || token_is(function.type, "_Bool");
}

/* What Penn State's kit calls the functions of memlib.h and string.h. The last three are for the
 * classic driver, and have nothing to do here: the grader empties the heap itself. */
static const struct {
    const char *name, *declaration;
} aliases[] = {
    {"mm_sbrk", "void *mm_sbrk(intptr_t) __asm__(\"mem_sbrk\");"},
    {"mm_heap_lo", "void *mm_heap_lo(void) __asm__(\"mem_heap_lo\");"},
    {"mm_heap_hi", "void *mm_heap_hi(void) __asm__(\"mem_heap_hi\");"},
    {"mm_heapsize", "size_t mm_heapsize(void) __asm__(\"mem_heapsize\");"},
    {"mm_pagesize", "size_t mm_pagesize(void) __asm__(\"mem_pagesize\");"},
    {"mm_memcpy", "void *mm_memcpy(void *, const void *, size_t) __asm__(\"memcpy\");"},
    {"mm_memset", "void *mm_memset(void *, int, size_t) __asm__(\"memset\");"},
    {"mem_read", "static inline uint64_t mem_read(const void *at, size_t n) { uint64_t value = 0; "
                 "__builtin_memcpy(&value, at, n); return value; }"},
    {"mem_write", "static inline void mem_write(void *at, uint64_t value, size_t n) { "
                  "__builtin_memcpy(at, &value, n); }"},
    {"mem_init", "static inline void mem_init(void) {}"},
    {"mem_deinit", "static inline void mem_deinit(void) {}"},
    {"mem_reset_brk", "static inline void mem_reset_brk(void) {}"},
};

/* A file may have something of its own by such a name. */
static bool calls_without_defining(const char *source, const char *name) {
    for (Definition function = tokens_next_definition(source); function.body != NULL;
         function = tokens_next_definition(function.end)) {
        if (token_is(function.name, name)) {
            return false;
        }
    }
    bool is_called = tokens_have(source, name, "(") || tokens_have(source, "memcpy", name) ||
                     tokens_have(source, "memset", name);
    return is_called && !tokens_have(source, "define", name);
}

static unsigned aliases_used(const char *source) {
    unsigned used = 0;
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (strstr(source, aliases[i].name) != NULL &&
            calls_without_defining(source, aliases[i].name)) {
            used |= 1U << i;
        }
    }
    return used;
}

static bool tests_for_macro(const char *source, const char *name) {
    static const char *const tests[] = {"ifdef", "ifndef", "defined", "("};
    for (size_t i = 0; i < COUNT_OF(tests); i++) {
        if (tokens_have(source, tests[i], name)) {
            return true;
        }
    }
    return false;
}

Dialect dialect_of(const char *source) {
    return (Dialect){
        .init = tokens_declaration(source, "mm_init"),
        .checkheap = tokens_declaration(source, "mm_checkheap"),
        .sbrk = tokens_declaration(source, "mem_sbrk"),
        .aliases = aliases_used(source),
        .is_classic = tokens_have(source, NULL, "team_t"),
        .has_team = tokens_have(source, NULL, "team_t") && !tokens_have(source, "team_t", ";"),
        .has_driver = tests_for_macro(source, "DRIVER"),
        .has_copies =
            tokens_have(source, NULL, "mem_memcpy") || tokens_have(source, NULL, "mem_memset"),
    };
}

bool dialect_has_our_check(const Dialect *dialect) {
    return (dialect->declined & DECLINED_CHECK) == 0;
}

/* The text only gives a first guess. The compiler has the last word: see dialect_back_off. */
static bool init_returns_bool(const Dialect *dialect) {
    return returns_bool(dialect->init) != (dialect->init_clashes == 1);
}

static void blank_out(Text *header, const char *declaration) {
    char *found = strstr(header->bytes, declaration);
    if (found != NULL) {
        memset(found, ' ', strlen(declaration));
    }
}

static void add_functions(const Dialect *dialect, Text *header) {
    if (init_returns_bool(dialect) || returns_bool(dialect->checkheap)) {
        text_add(header, "#include <stdbool.h>\n");
    }
    if (init_returns_bool(dialect)) {
        blank_out(header, "int mm_init(void);");
        text_add(header, "bool mm_init(void);\nconst char " BOOL_INIT_MARK " = 1;\n");
    }
    if (!dialect_has_our_check(dialect)) {
        blank_out(header, "int mm_check(void);");
    }
    Declaration checkheap = dialect->checkheap;
    if (token_is(checkheap.parameter, "int") && (dialect->declined & DECLINED_CHECKHEAP) == 0) {
        text_add(header, "%.*s mm_checkheap(int);\n", (int)checkheap.type.length,
                 checkheap.type.start);
    }
    if (dialect->has_driver) {
        text_add(header, "void *mm_calloc(size_t, size_t);\n");
    }
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if ((dialect->aliases & 1U << i) != 0) {
            text_add(header, "#include <stdint.h>\n%s\n", aliases[i].declaration);
        }
    }
    if (dialect->has_copies) {
        text_add(header, "void *mem_memcpy(void *, const void *, size_t) __asm__(\"memcpy\");\n"
                         "void *mem_memset(void *, int, size_t) __asm__(\"memset\");\n");
    }
}

/* For a file that declares mem_sbrk itself, with a signed parameter. A negative increment becomes
 * a huge one and is refused, as it is in those kits. */
static void add_sbrk(Token type, Text *header) {
    text_add(header,
             "#include <stdint.h>\nvoid *mem_sbrk(size_t);\n"
             "static inline void *declared_sbrk(%.*s n) { return mem_sbrk((size_t)n); }\n"
             "#define mem_sbrk declared_sbrk\n",
             (int)type.length, type.start);
    blank_out(header, "void *mem_sbrk(size_t increment);");
}

void dialect_fit_header(const Dialect *dialect, Text *header) {
    text_add(header, "\n#ifndef MM_OTHER_KITS\n#define MM_OTHER_KITS\n");
    /* Other kits' headers bring these two in. */
    text_add(header, "%s%s", dialect->declined & DECLINED_STDIO ? "" : "#include <stdio.h>\n",
             dialect->declined & DECLINED_UNISTD ? "" : "#include <unistd.h>\n");
    if (dialect->has_team) {
        text_add(header,
                 "typedef struct { char *teamname, *name1, *id1, *name2, *id2; } team_t;\n");
    }
    add_functions(dialect, header);
    if (token_is(dialect->sbrk.parameter, "int") || token_is(dialect->sbrk.parameter, "intptr_t")) {
        add_sbrk(dialect->sbrk.parameter, header);
    }
    text_add(header, "#endif\n");
}

const char *dialect_last_line(const Dialect *dialect) {
    return dialect_has_our_check(dialect) ? "\n#undef mm_check\nint mm_check(void);\n" : "";
}

/* Classic files expect the old meaning of `inline`, which also defines the function. */
const char *dialect_flags(const Dialect *dialect) {
    if (dialect->is_classic) {
        return "-DDRIVER -fgnu89-inline";
    }
    return dialect->has_driver ? "-DDRIVER" : "";
}

static unsigned clash_on(const char *line) {
    if (strstr(line, "previous de") != NULL) {
        return (strstr(line, "/stdio.h:") != NULL ? DECLINED_STDIO : 0) |
               (strstr(line, "/unistd.h:") != NULL ? DECLINED_UNISTD : 0);
    }
    if (strstr(line, "error: conflicting types") == NULL &&
        strstr(line, "error: static declaration") == NULL) {
        return 0;
    }
    return (strstr(line, "mm_checkheap'") != NULL ? DECLINED_CHECKHEAP : 0) |
           (strstr(line, "'mm_check'") != NULL ? DECLINED_CHECK : 0);
}

/* Our headers must not clash with the file's own names. It may call a function `unlink` if it did
 * not include <unistd.h>, and a checker that we never call may have any type. */
bool dialect_back_off(Dialect *dialect, const char *output) {
    unsigned before = dialect->declined;
    for (const char *at = output; *at != '\0'; at = after_line(at)) {
        dialect->declined |= clash_on(copy_line(at));
    }
    /* If the other type does not fit either, the third try shows the error for the first. */
    bool init_clashes =
        strstr(output, "conflicting types for 'mm_init'") != NULL && dialect->init_clashes < 2;
    dialect->init_clashes += init_clashes;
    return dialect->declined != before || init_clashes;
}
