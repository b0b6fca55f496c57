/* What went wrong, with the evidence that explains it. */
#pragma once

#include <stdint.h>

#include "common/base/text.h"

/* Several faults may share one kind in the JSON result: see failure_kind. */
typedef enum {
    FAULT_NONE,
    FAULT_GRADER, /* our fault or bad input, never the student's */
    FAULT_COMPILE,
    FAULT_NO_FILE,
    FAULT_MISSING_FUNCTION,
    FAULT_LIST_COUNT,
    FAULT_OUTSIDE_MEMORY,
    FAULT_STATIC_DATA,
    FAULT_CONSTRUCTOR,
    FAULT_HARNESS_SYMBOL,
    FAULT_FORBIDDEN_CALL,
    FAULT_INIT_FAILED,
    FAULT_NULL_RESULT,
    FAULT_OUT_OF_MEMORY,
    FAULT_IMPOSSIBLE_REQUEST,
    FAULT_MISALIGNED,
    FAULT_OUTSIDE_HEAP,
    FAULT_OVERLAP,
    FAULT_PAYLOAD_CHANGED,
    FAULT_REALLOC_LOST_DATA,
    FAULT_NOT_ZEROED,
    FAULT_OVERFLOW,
    FAULT_BAD_FREE,
    FAULT_CHECKER,
    FAULT_PAST_BREAK,
    FAULT_BEFORE_HEAP,
    FAULT_NULL_POINTER,
    FAULT_WILD_POINTER,
    FAULT_STACK_OVERFLOW,
    FAULT_ABORT,
    FAULT_SIGNAL,
    FAULT_HANG,
    FAULT_TOO_SLOW,
    FAULT_EXITED,
    FAULT_SIZE_TOO_SMALL, /* from here on, only with the BlockInfo layout */
    FAULT_SIZE_UNALIGNED,
    FAULT_SIZE_TOO_LARGE,
    FAULT_NOT_A_PAYLOAD,
    FAULT_LIVE_BUT_FREE,
    FAULT_BLOCK_TOO_SMALL,
    FAULT_LEAK,
    FAULT_TAG_NOT_SET,
    FAULT_TAG_NOT_CLEARED,
    FAULT_FOOTER,
    FAULT_UNCOALESCED,
    FAULT_END_MARKER,
    FAULT_BAD_LINK,
    FAULT_WRONG_PREV,
    FAULT_LIST_LOOP,
    FAULT_NOT_LISTED,
    FAULT_LISTED_TWICE,
    FAULT_USED_BUT_LISTED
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
    char cause[600]; /* empty unless the evidence singles one out */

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
