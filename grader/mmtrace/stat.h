/* mmtrace stat: what a trace asks of an allocator. */
#ifndef MMTRACE_STAT_H
#define MMTRACE_STAT_H

#include "input/trace.h"

void stat_print(const char *name, const Trace *trace);

#endif
