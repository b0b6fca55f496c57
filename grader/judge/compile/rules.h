/* The course's rules, checked on the compiled object, where macros cannot hide a breach. */
#pragma once

#include "judge/compile/compile.h"

bool rules_check(const Object *object, const Config *config, Failure *failure);

bool calls_libc_allocator(const Object *object);

/* Whether it calls a function that may remember something, such as rand. */
bool uses_libc_state(const Object *object);
