#include "compile/compiler.h"

#include <stdlib.h>

/* Newer compilers make errors of these. The verdict at home should be the one staff get. */
#define STILL_WARNINGS                                                                             \
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int "                            \
    "-Wno-error=int-conversion -Wno-error=incompatible-pointer-types"

static void add_owned(Command *command, char *argument) {
    command_add(command, argument);
    free(argument);
}

ToolResult compiler_compile(const Kit *kit, size_t alignment, const char *flags, const char *name,
                            Text *output) {
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, ALLOCATOR_FLAGS " -Wall -Wextra " STILL_WARNINGS);
    command_add_words(&command, flags);
    add_owned(&command, format("-DMM_ALIGNMENT=%zu", alignment));
    add_owned(&command, format("-I%s/include", kit->build));
    command_add_words(&command, "-c mm.c -o");
    add_owned(&command, format("%s.o", name));
    return tool_run(&command, output);
}

ToolResult compiler_link(const Kit *kit, const char *name, const char *extra, Text *output) {
    Command command = {0};
    command_add_words(&command, kit->compiler);
    command_add_words(&command, LIBRARY_FLAGS " -o");
    add_owned(&command, format("%s.so", name));
    add_owned(&command, format("%s.o", name));
    add_owned(&command, format("%s/memlib.o", kit->build));
    if (extra != NULL) {
        add_owned(&command, format("%s/%s", kit->build, extra));
    }
    command_add_words(&command, "-Wl,--as-needed -lm");
    return tool_run(&command, output);
}
