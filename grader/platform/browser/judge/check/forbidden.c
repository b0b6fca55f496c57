/* Names the system call that the sandbox stopped, and says what it is for. */
#include "judge/check/forbidden.h"

#include "worker/protocol/sandbox.h"

/* `call` is in the list, because the sandbox sets it, and never the worker. */
bool fail_forbidden_call(const char *function, int call, Failure *failure) {
    return fail(failure, FAULT_FORBIDDEN_CALL,
                "%s tried to %s (the system call %s), and was stopped.", function,
                forbidden_calls[call].purpose, forbidden_calls[call].name);
}
