/* Names the system call that the sandbox stopped, and says what it is for. */
#include "judge/check/forbidden.h"

#include "common/base/memory.h"
#include "worker/protocol/sandbox.h"

bool fail_forbidden_call(const char *function, int call, Failure *failure) {
    if (call < 0 || (size_t)call >= COUNT_OF(forbidden_calls)) {
        return fail(failure, FAULT_FORBIDDEN_CALL,
                    "%s tried a system call that is not allowed, and was stopped.", function);
    }
    return fail(failure, FAULT_FORBIDDEN_CALL,
                "%s tried to %s (the system call %s), and was stopped.", function,
                forbidden_calls[call].purpose, forbidden_calls[call].name);
}
