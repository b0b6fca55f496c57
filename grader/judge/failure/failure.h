/* What went wrong, with the evidence that explains it. */
#pragma once

#include <stdint.h>

#include "common/base/text.h"

typedef enum {
#define FAULT(fault, kind) fault,
#include "judge/failure/faults.h"
#undef FAULT
} Fault;

enum {
    MAX_SUSPECTS = 3
};

typedef struct {
    unsigned line; /* 0 if unknown */
    char function[80];
} SourcePlace;

typedef struct {
    Fault fault;
    char message[2048];
    const char *cause; /* NULL or empty unless the evidence singles one out */

    size_t op;
    uint32_t trace_line;
    char call[96];    /* "mm_malloc(24)" */
    bool approximate; /* the request that found the damage, maybe not the one that did it */
    bool sbrk_refused, while_timed, is_of_head_prev;

    bool has_block;
    size_t block;                  /* where in the heap to look */
    size_t suspects[MAX_SUSPECTS]; /* words of the heap; the first is the one that is wrong */
    size_t suspect_count;
    SourcePlace source;
} Failure;

/* Starts the failure afresh. Always returns false, like error_set. */
bool fail(Failure *failure, Fault fault, const char *format, ...) PRINTF_LIKE(3);

/* Each of these adds to a failure, and returns false too. */
bool failure_at(Failure *failure, size_t block);
bool failure_suspect(Failure *failure, size_t offset);

/* The kind's name in results, such as "preceding-tag". */
const char *failure_kind(const Failure *failure);

static inline bool failure_is_of_blockinfo(const Failure *failure) {
    return failure->fault >= FAULT_SIZE_TOO_SMALL;
}
