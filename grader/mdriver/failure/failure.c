#include "mdriver/failure/failure.h"

#include <stdarg.h>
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

const char *failure_kind(const Failure *failure) {
    switch (failure->fault) {
    case FAULT_NONE:
    case FAULT_GRADER:
        return "error";
    case FAULT_COMPILE:
    case FAULT_NO_FILE:
    case FAULT_MISSING_FUNCTION:
        return "compile";
    case FAULT_LIST_COUNT:
    case FAULT_OUTSIDE_MEMORY:
    case FAULT_STATIC_DATA:
    case FAULT_CONSTRUCTOR:
    case FAULT_HARNESS_SYMBOL:
    case FAULT_FORBIDDEN_CALL:
        return "rule";
    case FAULT_INIT_FAILED:
        return "init-failed";
    case FAULT_NULL_RESULT:
        return "null-result";
    case FAULT_OUT_OF_MEMORY:
        return "out-of-memory";
    case FAULT_IMPOSSIBLE_REQUEST:
    case FAULT_OVERFLOW:
        return "impossible-request";
    case FAULT_MISALIGNED:
        return "misaligned";
    case FAULT_OUTSIDE_HEAP:
        return "outside-heap";
    case FAULT_OVERLAP:
        return "overlap";
    case FAULT_PAYLOAD_CHANGED:
        return "payload-changed";
    case FAULT_REALLOC_LOST_DATA:
        return "realloc-lost-data";
    case FAULT_NOT_ZEROED:
        return "not-zeroed";
    case FAULT_BAD_FREE:
        return "bad-free";
    case FAULT_PAST_BREAK:
    case FAULT_BEFORE_HEAP:
        return "bad-access";
    case FAULT_NULL_POINTER:
    case FAULT_WILD_POINTER:
    case FAULT_STACK_OVERFLOW:
    case FAULT_ABORT:
    case FAULT_SIGNAL:
        return "crash";
    case FAULT_HANG:
    case FAULT_TOO_SLOW:
        return "timeout";
    case FAULT_EXITED:
        return "exited";
    case FAULT_SIZE_TOO_SMALL:
    case FAULT_SIZE_UNALIGNED:
    case FAULT_SIZE_TOO_LARGE:
        return "block-size";
    case FAULT_NOT_A_PAYLOAD:
    case FAULT_LIVE_BUT_FREE:
    case FAULT_BLOCK_TOO_SMALL:
        return "block-mismatch";
    case FAULT_LEAK:
        return "leak";
    case FAULT_TAG_NOT_SET:
    case FAULT_TAG_NOT_CLEARED:
        return "preceding-tag";
    case FAULT_FOOTER:
        return "footer";
    case FAULT_UNCOALESCED:
        return "uncoalesced";
    case FAULT_END_MARKER:
        return "end-marker";
    case FAULT_BAD_LINK:
    case FAULT_WRONG_PREV:
    case FAULT_LIST_LOOP:
        return "list-links";
    case FAULT_NOT_LISTED:
    case FAULT_LISTED_TWICE:
    case FAULT_USED_BUT_LISTED:
        return "list-membership";
    }
    return "error";
}
