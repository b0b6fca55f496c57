#include "compile/compiler.h"

#include <stdlib.h>
#include <string.h>

#include "compile/scratch.h"

/* Newer compilers make errors of these. The verdict at home should be the one staff get. */
#define STILL_WARNINGS                                                                             \
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int "                            \
    "-Wno-error=int-conversion -Wno-error=incompatible-pointer-types"

/* Without optimisation, a function that is only `inline` would otherwise be left undefined. */
#define UNOPTIMISED "-O0 -w -fgnu89-inline -fno-omit-frame-pointer "

#define TRACED_RETURN "-Dreturn=for(({extern void __mm_returning(void);__mm_returning();});;)return"

static const struct {
    const char *name, *compile, *link;
} builds[] = {
    /* -g1 changes no code. It lets the linker name the line of an undefined reference. */
    [BUILD_GRADED] = {"mm", "-g1", ""},
    [BUILD_TRACED] = {"traced",
                      UNOPTIMISED "-g -fno-builtin -fsanitize=thread -fsanitize-coverage=trace-pc",
                      "-Wl,--wrap=memcpy,--wrap=memmove,--wrap=memset "
                      "-Wl,--wrap=exit,--wrap=abort,--wrap=__assert_fail"},
    [BUILD_DEBUGGED] = {"debugged", UNOPTIMISED "-g3", ""},
};

static void add_owned(Command *command, char *argument) {
    command_add(command, argument);
    free(argument);
}

char *build_product(Build build, const char *suffix) {
    return format("%s/%s%s", scratch_folder(), builds[build].name, suffix);
}

static bool is_clang(const Kit *kit) {
    Command command = {0};
    Text output = {0};
    command_add_words(&command, kit->compiler);
    command_add(&command, "--version");
    tool_run(&command, &output);
    bool found = strstr(text_string(&output), "clang") != NULL;
    text_free(&output);
    return found;
}

ToolResult compiler_compile(const Kit *kit, Build build, size_t alignment, Text *output) {
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, ALLOCATOR_FLAGS " -gdwarf-4 -Wall -Wextra " STILL_WARNINGS);
    command_add_words(&command, builds[build].compile);
    if (build == BUILD_TRACED) {
        command_add(&command, TRACED_RETURN);
    }
    if (build != BUILD_GRADED && is_clang(kit)) {
        command_add_words(&command, build == BUILD_DEBUGGED
                                        ? "-fdebug-macro"
                                        : "-mllvm -tsan-instrument-read-before-write "
                                          "-fsanitize-coverage=no-prune");
    }
    add_owned(&command, format("-DMM_ALIGNMENT=%zu", alignment));
    add_owned(&command, format("-I%s/include", kit->build));
    command_add_words(&command, "-c mm.c -o");
    add_owned(&command, format("%s.o", builds[build].name));
    return tool_run(&command, output);
}

ToolResult compiler_link(const Kit *kit, Build build, Text *output) {
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, builds[build].link);
    command_add_words(&command, LIBRARY_FLAGS " -o");
    add_owned(&command, format("%s.so", builds[build].name));
    add_owned(&command, format("%s.o", builds[build].name));
    add_owned(&command, format("%s/memlib.o", kit->build));
    if (build == BUILD_TRACED) {
        add_owned(&command, format("%s/tracer.o", kit->build));
    }
    command_add_words(&command, "-Wl,--as-needed -lm");
    return tool_run(&command, output);
}

bool compiler_rebuild(const Kit *kit, Build build, size_t alignment) {
    Text output = {0};
    bool ok = compiler_compile(kit, build, alignment, &output) == TOOL_SUCCEEDED &&
              compiler_link(kit, build, &output) == TOOL_SUCCEEDED;
    text_free(&output);
    return ok;
}
