/* Rewrites one function, as rewrite.h describes. An instruction that is not known here is
 * refused, never copied. */
#include "judge/run/rewrite.h"

#include <signal.h>

#define NO_RESULT 0x40

/* What may follow OP_PREFIX. */
enum {
    LAST_CONVERSION = 7,
    MEMORY_COPY = 10,
    MEMORY_FILL = 11
};

/* For each load, and then each store, in the order of their opcodes. */
static const unsigned char access_sizes[] = {4, 8, 4, 8, 1, 1, 2, 2, 1, 1, 2, 2,
                                             4, 4, 4, 8, 4, 8, 1, 2, 1, 2, 4};
static const ValueType stored_types[] = {TYPE_I32, TYPE_I64, TYPE_F32, TYPE_F64, TYPE_I32,
                                         TYPE_I32, TYPE_I64, TYPE_I64, TYPE_I64};

typedef struct {
    const Rewriter *rewriter;
    Bytes code;
    const char *instruction; /* the start of the one that is being read */
    Text out;
    size_t first_spare; /* We add a local variable of each type. */
} Body;

static _Noreturn void refuse_instruction(void) {
    fatal("the file uses an instruction that cannot run in a browser. Check it on Linux");
}

static size_t spare_local(const Body *body, ValueType type) {
    return body->first_spare + (TYPE_I32 - type);
}

static void add_spare_locals(Body *body, size_t parameter_count) {
    size_t groups = take_count(&body->code);
    put_number(&body->out, groups + (TYPE_I32 - TYPE_F64 + 1));
    body->first_spare = parameter_count;
    for (size_t i = 0; i < groups; i++) {
        size_t count = take_number(&body->code);
        unsigned type = take_byte(&body->code);
        if (type < TYPE_F64 || type > TYPE_I32) {
            refuse_instruction();
        }
        body->first_spare += count;
        put_number(&body->out, count);
        put_byte(&body->out, type);
    }
    for (unsigned type = TYPE_I32; type >= TYPE_F64; type--) {
        put_number(&body->out, 1);
        put_byte(&body->out, type);
    }
}

/* Copies what has been read of the instruction. */
static void keep(Body *body) {
    put_bytes(&body->out, (Bytes){body->instruction, body->code.at, false});
}

static void keep_with_numbers(Body *body, size_t count) {
    for (size_t i = 0; i < count; i++) {
        take_number(&body->code);
    }
    keep(body);
}

static void keep_with_bytes(Body *body, size_t count) {
    for (size_t i = 0; i < count; i++) {
        take_byte(&body->code);
    }
    keep(body);
}

static void put_raise(Body *body, int signal) {
    put_instruction(&body->out, OP_I32_CONST, (uint64_t)signal);
    put_instruction(&body->out, OP_CALL, body->rewriter->raise);
}

/* A store has its value on top of its address, so that waits in a spare local. */
static void rewrite_access(Body *body, unsigned opcode) {
    Text *out = &body->out;
    bool is_store = opcode >= OP_FIRST_STORE;
    size_t spare = is_store ? spare_local(body, stored_types[opcode - OP_FIRST_STORE]) : 0;
    take_number(&body->code); /* its alignment, which is only a hint */
    uint64_t offset = take_number(&body->code);
    if (is_store) {
        put_instruction(out, OP_LOCAL_SET, spare);
    }
    if (offset != 0) {
        put_byte(out, OP_I64_CONST);
        put_signed(out, (int64_t)offset);
        put_byte(out, OP_I64_ADD);
    }
    put_instruction(out, OP_I32_CONST, access_sizes[opcode - OP_FIRST_LOAD]);
    put_instruction(out, OP_CALL, body->rewriter->reach);
    if (is_store) {
        put_instruction(out, OP_LOCAL_GET, spare);
    }
    put_byte(out, opcode);
    put_number(out, 0); /* the alignment */
    put_number(out, 0); /* the offset */
}

static void rewrite_division(Body *body, ValueType type) {
    put_instruction(&body->out, OP_LOCAL_TEE, spare_local(body, type));
    put_byte(&body->out, type == TYPE_I32 ? OP_I32_EQZ : OP_I64_EQZ);
    put_instruction(&body->out, OP_IF, NO_RESULT);
    put_raise(body, SIGFPE);
    put_byte(&body->out, OP_END);
    put_instruction(&body->out, OP_LOCAL_GET, spare_local(body, type));
    keep(body);
}

static void rewrite_prefixed(Body *body) {
    uint64_t which = take_number(&body->code);
    if (which <= LAST_CONVERSION) {
        keep(body);
    } else if (which == MEMORY_COPY) {
        take_number(&body->code); /* Both are the number of a memory. */
        take_number(&body->code);
        put_instruction(&body->out, OP_CALL, body->rewriter->copy);
    } else if (which == MEMORY_FILL) {
        take_number(&body->code);
        put_instruction(&body->out, OP_CALL, body->rewriter->fill);
    } else {
        refuse_instruction();
    }
}

/* Other types have more operands, which the engine would then read differently from us. */
static void keep_block_start(Body *body) {
    unsigned type = take_byte(&body->code);
    if (type != NO_RESULT && (type < TYPE_F64 || type > TYPE_I32)) {
        refuse_instruction();
    }
    keep(body);
}

static void rewrite_computation(Body *body, unsigned opcode) {
    if (opcode >= OP_FIRST_LOAD && opcode <= OP_LAST_STORE) {
        rewrite_access(body, opcode);
    } else if (opcode >= OP_I32_FIRST_DIVISION && opcode <= OP_I32_LAST_DIVISION) {
        rewrite_division(body, TYPE_I32);
    } else if (opcode >= OP_I64_FIRST_DIVISION && opcode <= OP_I64_LAST_DIVISION) {
        rewrite_division(body, TYPE_I64);
    } else if (opcode >= OP_I32_EQZ && opcode <= OP_LAST_ARITHMETIC) {
        keep(body);
    } else {
        refuse_instruction();
    }
}

static void rewrite_instruction(Body *body) {
    body->instruction = body->code.at;
    unsigned opcode = take_byte(&body->code);
    switch (opcode) {
    case OP_UNREACHABLE:
        put_raise(body, SIGILL);
        keep(body);
        break;
    case OP_LOOP:
        keep_block_start(body);
        put_instruction(&body->out, OP_CALL, body->rewriter->tick);
        break;
    case OP_BLOCK:
    case OP_IF:
        keep_block_start(body);
        break;
    case OP_CALL_INDIRECT:
        put_byte(&body->out, OP_I32_WRAP); /* The function's place in the table now has 32 bits. */
        keep_with_numbers(body, 2);
        break;
    case OP_PREFIX:
        rewrite_prefixed(body);
        break;
    case OP_NOP:
    case OP_ELSE:
    case OP_END:
    case OP_RETURN:
    case OP_DROP:
    case OP_SELECT:
        keep(body);
        break;
    case OP_BR:
    case OP_BR_IF:
    case OP_CALL:
    case OP_LOCAL_GET:
    case OP_LOCAL_SET:
    case OP_LOCAL_TEE:
    case OP_GLOBAL_GET:
    case OP_GLOBAL_SET:
    case OP_I32_CONST:
    case OP_I64_CONST:
        keep_with_numbers(body, 1);
        break;
    case OP_BR_TABLE:
        keep_with_numbers(body, take_count(&body->code) + 1);
        break;
    case OP_F32_CONST:
        keep_with_bytes(body, sizeof(float));
        break;
    case OP_F64_CONST:
        keep_with_bytes(body, sizeof(double));
        break;
    default:
        rewrite_computation(body, opcode);
    }
}

Text rewrite_function(const Rewriter *rewriter, size_t function, Signature signature) {
    Body body = {.rewriter = rewriter, .code = rewriter->module->functions[function].body};
    add_spare_locals(&body, bytes_left(signature.parameters));
    while (bytes_left(body.code) > 0) {
        rewrite_instruction(&body);
    }
    if (body.code.is_damaged) {
        refuse_instruction();
    }
    return body.out;
}
