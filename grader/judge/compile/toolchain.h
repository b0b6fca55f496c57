/* What differs between platforms in the commands that compile and link. Each implements this. */
#pragma once

#include "judge/compile/products.h"

/* Starts a command that compiles an allocator. */
void toolchain_add_compiler(Command *command, const Kit *kit, const char *warnings);

/* Links the build's object with worker/linked/, and with support.o if `has_support`. */
Command toolchain_link_command(const Kit *kit, Build build, bool has_support);

/* Adds what the linker said to `output`, as far as a student should see it. */
void toolchain_report_link(ToolResult result, const char *said, Text *output);

/* The calls that go to worker/linked/no_libc.c, and to worker/linked/tracer.c, in place of libc. */
#define REFUSED_CALLS "--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free"
#define TRACED_CALLS                                                                               \
    "--wrap=memcpy,--wrap=memmove,--wrap=memset,--wrap=bzero,--wrap=bcopy,--wrap=mem_sbrk"
