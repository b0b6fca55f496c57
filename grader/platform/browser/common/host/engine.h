/* All that the judge asks of JavaScript. web/judge/engine.ts has the other side. */
#pragma once

#include <stddef.h>

#define FROM_ENGINE(name) __attribute__((import_module("engine"), import_name(name)))

/* Where the kit's files are, in the file system that JavaScript gives us. */
#define KIT_FOLDER "/.kit"
#define TOOL_OUTPUT KIT_FOLDER "/output"

typedef enum {
    ENGINE_SUCCEEDED,
    ENGINE_FAILED,
    ENGINE_OUT_OF_STACK,
    ENGINE_BROKE /* such as by running out of memory */
} EngineResult;

/* Runs a program of LLVM on the files in `folder`. Each word ends in a NUL. What it prints goes
 * into the file TOOL_OUTPUT. */
FROM_ENGINE("runTool")
EngineResult engine_run_tool(const char *folder, const char *words, size_t length);

/* Both return a number for what they made, or -1. */
FROM_ENGINE("compile") int engine_compile(const char *module, size_t length);
FROM_ENGINE("instantiate") int engine_instantiate(int module);

/* Calls a function that the instance exports. A trap gives ENGINE_FAILED. */
FROM_ENGINE("call") EngineResult engine_call(int instance, const char *function);

FROM_ENGINE("drop") void engine_drop(int instance);
