# Type "make help". You should not need to change this file: the grader uses its own.

DEFAULT_MM := mm.c
CLEAN := mdriver

# A script, not a link: an archive with a link in it is refused when you hand it in.
LAUNCHER := '\#!/bin/sh' 'exec "$$(dirname "$$0")/.build/mdriver" "$$@"'

.PHONY: all help
all: programs
	@printf '%s\n' $(LAUNCHER) > mdriver && chmod +x mdriver
	$(call mdriver,--compile)

include grader/commands.mk

define HELP
make                     compile mm.c, and show its warnings and errors
make check               run the short traces, and explain the first failure
make check TRACE=name    run one trace, and show what your code printed
make grade               run every trace, and work out your score
make shrink TRACE=name   cut a failing trace down to a few requests
make debug TRACE=name    open gdb at the failing request, or at request AT=n
make view TRACE=name     write a page that shows your heap, request by request
make clean               remove all that make has built
endef

help:
	@$(info $(HELP)):
