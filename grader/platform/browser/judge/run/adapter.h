/* Makes a call with the wrong types act as it does on Linux. */
#pragma once

#include "judge/run/opcodes.h"

/* The function that this one stands for in such a call, or else the module's function_count. */
size_t adapter_target(const WasmModule *module, size_t function);

/* Writes a body that takes what is `given`, and calls `target` with what is `wanted`. */
void put_adapted_call(Text *out, Signature given, Signature wanted, size_t target);
