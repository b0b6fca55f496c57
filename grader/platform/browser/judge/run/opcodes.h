/* WebAssembly's types and instructions, as far as the rewriter knows them. */
#pragma once

#include "common/base/wasm.h"

typedef enum {
    TYPE_F64 = 0x7c,
    TYPE_F32 = 0x7d,
    TYPE_I64 = 0x7e,
    TYPE_I32 = 0x7f
} ValueType;

typedef enum {
    OP_UNREACHABLE = 0x00,
    OP_NOP = 0x01,
    OP_BLOCK = 0x02,
    OP_LOOP = 0x03,
    OP_IF = 0x04,
    OP_ELSE = 0x05,
    OP_END = 0x0b,
    OP_BR = 0x0c,
    OP_BR_IF = 0x0d,
    OP_BR_TABLE = 0x0e,
    OP_RETURN = 0x0f,
    OP_CALL = 0x10,
    OP_CALL_INDIRECT = 0x11,
    OP_DROP = 0x1a,
    OP_SELECT = 0x1b,
    OP_LOCAL_GET = 0x20,
    OP_LOCAL_SET = 0x21,
    OP_LOCAL_TEE = 0x22,
    OP_GLOBAL_GET = 0x23,
    OP_GLOBAL_SET = 0x24,
    OP_FIRST_LOAD = 0x28,
    OP_FIRST_STORE = 0x36,
    OP_LAST_STORE = 0x3e,
    OP_I32_CONST = 0x41,
    OP_I64_CONST = 0x42,
    OP_F32_CONST = 0x43,
    OP_F64_CONST = 0x44,
    OP_I32_EQZ = 0x45, /* From here to OP_LAST_ARITHMETIC, no instruction has an operand. */
    OP_I64_EQZ = 0x50,
    OP_I32_FIRST_DIVISION = 0x6d,
    OP_I32_LAST_DIVISION = 0x70,
    OP_I64_ADD = 0x7c,
    OP_I64_FIRST_DIVISION = 0x7f,
    OP_I64_LAST_DIVISION = 0x82,
    OP_I32_WRAP = 0xa7,
    OP_I64_EXTEND = 0xad,
    OP_LAST_ARITHMETIC = 0xc4,
    OP_PREFIX = 0xfc
} Opcode;

/* The types of a function's parameters and results, a byte for each. */
typedef struct {
    Bytes parameters, results;
} Signature;

/* A constant is signed, so this can write one only up to 63. */
static inline void put_instruction(Text *out, Opcode opcode, uint64_t operand) {
    put_byte(out, opcode);
    put_number(out, operand);
}
