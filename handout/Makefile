# Type "make help". You should not need to change this file: the grader uses its own.

DEFAULT_MM := mm.c
PROGRAMS := mdriver mmsim mmtrace
CLEAN := $(PROGRAMS)

# Scripts, not links: an archive with a link in it is refused when you hand it in.
LAUNCHER := '\#!/bin/sh' 'exec "$$(dirname "$$0")/.build/$${0\#\#*/}" "$$@"'

.PHONY: all help
all: programs
	@for name in $(PROGRAMS); do printf '%s\n' $(LAUNCHER) > $$name && chmod +x $$name; done
	$(call mdriver,--compile)

include grader/commands.mk

define HELP
make                     compile mm.c, and show its warnings and errors
make check               test each function, and explain the first failure
make check TRACE=name    run one trace, and show what your code printed
make grade               test everything, and work out your score
make grade SEED=word     the same, with other sizes in the workloads
make shrink TRACE=name   cut a failing trace down to a few requests
make debug TRACE=name    open gdb at the failing request, or at request AT=n
make view TRACE=name     write a page that steps through your code, beside the heap
make run CMD="ls -l"     run a real program on your allocator
./mmsim --help           after make: a simulator for the worksheet
make clean               remove all that make has built
endef

help:
	@$(info $(HELP)):
