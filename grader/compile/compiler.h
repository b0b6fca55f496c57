/* The two commands that build an allocator. The source is always a copy called mm.c in
 * the scratch folder, so that neither its name nor its neighbours change the build. */
#ifndef COMPILE_COMPILER_H
#define COMPILE_COMPILER_H

#include "compile/kit.h"
#include "compile/tool.h"

typedef enum {
    BUILD_GRADED, /* the one that is checked and timed */
    BUILD_TRACED, /* reports every load and store to linked/tracer.c */
    BUILD_DEBUGGED
} Build;

ToolResult compiler_compile(const Kit *kit, Build build, size_t alignment, Text *output);
ToolResult compiler_link(const Kit *kit, Build build, Text *output);

/* Both steps, for a file that is known to compile. */
bool compiler_rebuild(const Kit *kit, Build build, size_t alignment);

/* The path of what a step makes: `suffix` is ".o" or ".so". The caller frees it. */
char *build_product(Build build, const char *suffix);

#endif
