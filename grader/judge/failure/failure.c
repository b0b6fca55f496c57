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

static const char *const kind_names[] = {
#define FAULT(fault, kind) kind,
#include "judge/failure/faults.h"
#undef FAULT
};

const char *failure_kind(const Failure *failure) {
    assert(failure->fault < COUNT_OF(kind_names));
    return kind_names[failure->fault];
}
