/* Rewrites the instructions of one function, as rewrite.h describes. */
#pragma once

#include "judge/run/opcodes.h"

typedef struct {
    const WasmModule *module;
    Signature *signatures;
    size_t signature_count;
    size_t reach, copy, fill, tick, raise; /* the sandbox's functions, by their numbers */
} Rewriter;

Text rewrite_function(const Rewriter *rewriter, size_t function, Signature signature);
