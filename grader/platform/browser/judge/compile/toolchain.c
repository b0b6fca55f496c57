/* Implements toolchain.h in a browser. An allocator is linked into one module with the worker and
 * libc. */
#include "judge/compile/toolchain.h"

#include <string.h>

#include "common/base/files.h"
#include "common/host/scratch.h"
#include "worker/protocol/sandbox.h"

/* As on Linux, pointers have 8 bytes, and int64_t is a long. */
#define TARGET                                                                                     \
    "--target=wasm64-unknown-emscripten -fvisibility=default -fno-PIC -U__INT64_TYPE__ "           \
    "-D__INT64_TYPE__=long "

/* It would turn these calls into emscripten's own, which the rules do not know. */
#define PLAIN_PRINTING "-fno-builtin-printf -fno-builtin-fprintf -fno-builtin-sprintf "

/* This build of clang checks itself, which only takes time. */
#define QUICKLY "-fno-verify-intermediate-code -fdiscard-value-names "

/* Staff grade with gcc. So keep the loops and the reads of NULL that gcc keeps, and refuse what
 * it refuses. A missing return or #include is refused too, since it can work here and not there. */
#define LIKE_GCC                                                                                   \
    "-fno-finite-loops -fno-delete-null-pointer-checks -Werror=gnu-folding-constant "              \
    "-Werror=nullability-extension -Werror=return-mismatch -Werror=return-type "                   \
    "-Werror=implicit-function-declaration -Wconditional-uninitialized "

const char toolchain_flags[] =
    ALLOCATOR_FLAGS " " TARGET PLAIN_PRINTING QUICKLY LIKE_GCC "-nostdlibinc -isystem /usr/libc";

#define UNDEFINED "undefined symbol: "

/* If all calls of one have the wrong types, the linker would drop it. run/adapter.c needs it. */
static const char *const always_kept[] = {
    "mem_sbrk",  "mem_heap_lo", "mem_heap_hi", "mem_heapsize", "mem_pagesize", "mm_init",
    "mm_malloc", "mm_free",     "mm_realloc",  "mm_check",     "mm_calloc"};

/* Says it as Linux's linker does, with the line that first names the symbol. */
static void report_undefined(const char *name, Text *output) {
    Text source;
    file_read(format("%s/mm.c", scratch_folder()), MAX_OBJECT_BYTES, &source, &(Error){0});
    const char *all = text_string(&source);
    Token use = tokens_find_like(all, NULL, name);
    while (use.length > 0 && !token_is(use, name)) {
        use = tokens_find_like(use.start + use.length, NULL, name);
    }
    if (use.length > 0) {
        text_add(output, "mm.c:%u: ", line_number(all, use.start));
    }
    text_add(output, "undefined reference to `%s'\n", name);
    text_free(&source);
}

/* Its warnings are of calls with the wrong types, which the compiler has warned of already. */
void toolchain_report_link(ToolResult result, const char *said, Text *output) {
    for (const char *at = said; result != TOOL_SUCCEEDED && *at != '\0'; at = after_line(at)) {
        const char *line = copy_line(at);
        const char *undefined = strstr(line, UNDEFINED);
        if (undefined != NULL) {
            report_undefined(undefined + strlen(UNDEFINED), output);
        } else if (strstr(line, "error") != NULL) {
            text_add(output, "%s\n", line);
        }
    }
}

Command toolchain_link_command(const Kit *kit, Build build, bool has_support) {
    (void)kit;
    Command command = {0};
    command_add_words(&command, "wasm-ld -mwasm64 --no-entry --import-memory --stack-first -z");
    command_add(&command, format("stack-size=%zu", PROGRAM_ADDRESS));
    /* Otherwise the linker has each export call it. No constructor is needed. */
    command_add(&command, "--export=__wasm_call_ctors");
    command_add_words(&command, "--allow-undefined-file=/usr/lib/system-calls /usr/lib/before.o");
    command_add(&command, format("%s.o", build_name(build)));
    command_add_words(&command, has_support ? "support.o" : "");
    command_add_words(&command, "/usr/lib/after.o");
    if (build == BUILD_TRACED) {
        command_add_words(&command, "/usr/lib/tracer.o" TRACED_CALLS(" --wrap="));
    } else {
        /* As on Linux, a function that nothing calls may not use an undefined name either. */
        command_add_words(&command, "--export-dynamic");
    }
    command_add_words(&command, REFUSED_CALLS(" --wrap="));
    for (size_t i = 0; i < COUNT_OF(always_kept); i++) {
        command_add(&command, format("--export-if-defined=%s", always_kept[i]));
    }
    command_add_words(&command, "/usr/lib/worker.o /usr/lib/memlib.o /usr/lib/no_libc.o "
                                "/usr/lib/system.o /usr/lib/libc.a -o");
    command_add(&command, format("%s.so", build_name(build)));
    return command;
}
