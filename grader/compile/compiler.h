/* The two commands that build an allocator. The source is always a copy called mm.c in
 * the scratch folder, so that neither its name nor its neighbours change the build. */
#ifndef COMPILE_COMPILER_H
#define COMPILE_COMPILER_H

#include "compile/kit.h"
#include "compile/tool.h"

/* Makes NAME.o. `flags` are added to those that every build has. */
ToolResult compiler_compile(const Kit *kit, size_t alignment, const char *flags, const char *name,
                            Text *output);

/* Makes NAME.so from NAME.o. `extra` is NULL, or one more object in the kit's build folder. */
ToolResult compiler_link(const Kit *kit, const char *name, const char *extra, Text *output);

#endif
