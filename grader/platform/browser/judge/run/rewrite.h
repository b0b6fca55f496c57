/* Rewrites a linked worker so that it is safe to run in the judge's memory. Private to run/.
 *
 * - Each load and store asks the sandbox where its address lies. No other way to memory is left.
 * - Each turn of a loop calls the sandbox, which can so end a hang.
 * - What would be a signal on Linux, such as a division by zero, is reported as that signal.
 *
 * The result has 32-bit memory and tables, which every browser can run. */
#pragma once

#include "judge/run/opcodes.h"

/* It is fatal if the module holds anything that this cannot make safe. */
Text rewrite_module(const WasmModule *module);

/* ---- instructions.c ----
 * Rewrites the instructions of one function. */

typedef struct {
    const WasmModule *module;
    size_t reach, copy, fill, tick, raise; /* the sandbox's functions, by their numbers */
} Rewriter;

Text rewrite_function(const Rewriter *rewriter, size_t function, Signature signature);

/* ---- adapter.c ----
 * Makes a call with the wrong types act as it does on Linux. */

/* The function that this one stands for in such a call, or else the module's function_count. */
size_t adapter_target(const WasmModule *module, size_t function);

/* Writes a body that takes what is `given`, and calls `target` with what is `wanted`. */
void put_adapted_call(Text *out, Signature given, Signature wanted, size_t target);
