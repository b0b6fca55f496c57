/* Rewrites a linked worker so that it is safe to run in the judge's memory. Private to run/.
 *
 * - Each load and store asks the sandbox where its address lies. No other way to memory is left.
 * - Each turn of a loop calls the sandbox, which can so end a hang.
 * - What would be a signal on Linux, such as a division by zero, is reported as that signal.
 *
 * The result has 32-bit memory and tables, which every browser can run. */
#pragma once

#include "common/base/wasm.h"

/* It is fatal if the module holds anything that this cannot make safe. */
Text rewrite_module(const WasmModule *module);
