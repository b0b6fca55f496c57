/* mmtrace stat: what a trace asks of an allocator. */
#pragma once

#include "common/input/trace.h"

void stat_print(const char *name, const Trace *trace);
