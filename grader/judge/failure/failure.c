/* Fills in a Failure, and names its kind. */
#include "judge/failure/failure.h"

#include <assert.h>
#include <stdio.h>

bool fail(Failure *failure, Fault fault, const char *format, ...) {
    *failure = (Failure){.fault = fault};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    return false;
}

bool failure_at(Failure *failure, size_t block) {
    failure->has_block = true;
    failure->block = block;
    return false;
}

bool failure_suspect(Failure *failure, size_t offset) {
    if (failure->suspect_count < MAX_SUSPECTS) {
        failure->suspects[failure->suspect_count++] = offset;
    }
    return false;
}

/* Every fault needs a row. */
static const char *const kind_names[] = {
    [FAULT_NONE] = "error",
    [FAULT_GRADER] = "error",
    [FAULT_COMPILE] = "compile",
    [FAULT_NO_FILE] = "compile",
    [FAULT_MISSING_FUNCTION] = "compile",
    [FAULT_LIST_COUNT] = "rule",
    [FAULT_OUTSIDE_MEMORY] = "rule",
    [FAULT_STATIC_DATA] = "rule",
    [FAULT_CONSTRUCTOR] = "rule",
    [FAULT_HARNESS_SYMBOL] = "rule",
    [FAULT_FORBIDDEN_CALL] = "rule",
    [FAULT_INIT_FAILED] = "init-failed",
    [FAULT_NULL_RESULT] = "null-result",
    [FAULT_OUT_OF_MEMORY] = "out-of-memory",
    [FAULT_IMPOSSIBLE_REQUEST] = "impossible-request",
    [FAULT_OVERFLOW] = "impossible-request",
    [FAULT_MISALIGNED] = "misaligned",
    [FAULT_OUTSIDE_HEAP] = "outside-heap",
    [FAULT_OVERLAP] = "overlap",
    [FAULT_PAYLOAD_CHANGED] = "payload-changed",
    [FAULT_REALLOC_LOST_DATA] = "realloc-lost-data",
    [FAULT_NOT_ZEROED] = "not-zeroed",
    [FAULT_BAD_FREE] = "bad-free",
    [FAULT_CHECKER] = "checker",
    [FAULT_PAST_BREAK] = "bad-access",
    [FAULT_BEFORE_HEAP] = "bad-access",
    [FAULT_NULL_POINTER] = "crash",
    [FAULT_WILD_POINTER] = "crash",
    [FAULT_STACK_OVERFLOW] = "crash",
    [FAULT_ABORT] = "crash",
    [FAULT_SIGNAL] = "crash",
    [FAULT_HANG] = "timeout",
    [FAULT_TOO_SLOW] = "timeout",
    [FAULT_EXITED] = "exited",
    [FAULT_SIZE_TOO_SMALL] = "block-size",
    [FAULT_SIZE_UNALIGNED] = "block-size",
    [FAULT_SIZE_TOO_LARGE] = "block-size",
    [FAULT_NOT_A_PAYLOAD] = "block-mismatch",
    [FAULT_LIVE_BUT_FREE] = "block-mismatch",
    [FAULT_BLOCK_TOO_SMALL] = "block-mismatch",
    [FAULT_LEAK] = "leak",
    [FAULT_TAG_NOT_SET] = "preceding-tag",
    [FAULT_TAG_NOT_CLEARED] = "preceding-tag",
    [FAULT_FOOTER] = "footer",
    [FAULT_UNCOALESCED] = "uncoalesced",
    [FAULT_END_MARKER] = "end-marker",
    [FAULT_BAD_LINK] = "list-links",
    [FAULT_WRONG_PREV] = "list-links",
    [FAULT_LIST_LOOP] = "list-links",
    [FAULT_NOT_LISTED] = "list-membership",
    [FAULT_LISTED_TWICE] = "list-membership",
    [FAULT_USED_BUT_LISTED] = "list-membership",
};

const char *failure_kind(const Failure *failure) {
    assert(failure->fault < COUNT_OF(kind_names) && kind_names[failure->fault] != NULL);
    return kind_names[failure->fault];
}
