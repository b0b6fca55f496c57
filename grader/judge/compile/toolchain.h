/* What differs between platforms in the commands that compile and link. Each implements this. */
#pragma once

#include "judge/compile/compile.h"

/* For compiling an allocator. They come after the flags for warnings, so they can overrule them. */
extern const char toolchain_flags[];

/* Links the build's object with worker/linked/, and with support.o if `has_support`. */
Command toolchain_link_command(const Kit *kit, Build build, bool has_support);

/* Adds what the linker said to `output`, as far as a student should see it. */
void toolchain_report_link(ToolResult result, const char *said, Text *output);

/* The calls that go to worker/linked/no_libc.c, and to worker/linked/tracer.c, in place of libc.
 * `wrap` is the linker's flag for that, with a space before it. */
#define REFUSED_CALLS(wrap) wrap "malloc" wrap "calloc" wrap "realloc" wrap "free"
#define TRACED_CALLS(wrap)                                                                         \
    wrap "memcpy" wrap "memmove" wrap "memset" wrap "bzero" wrap "bcopy" wrap "mem_sbrk"
