# Type "make help". You should not need to change this file: the grader uses its own.

DEFAULT_MM := mm.c
PROGRAMS := mdriver mmsim mmtrace
CLEAN := $(PROGRAMS)

# Scripts, not links: an archive with a link in it is refused when you hand it in.
LAUNCHER := '\#!/bin/sh' 'MAKEFLAGS= make -s -C "$$(dirname "$$0")" programs >&2' \
    'exec "$$(dirname "$$0")/.build/$${0\#\#*/}" "$$@"'

.PHONY: all help keep-a-copy fresh-grader
all: programs
	@for name in $(PROGRAMS); do printf '%s\n' $(LAUNCHER) > $$name && chmod +x $$name; done
	$(call mdriver,--compile)

include grader/commands.mk

programs: keep-a-copy fresh-grader

# Unpacking the handout again replaces mm.c with the skeleton. So each version of yours is kept.
keep-a-copy:
	@if cmp -s mm.c grader/skeleton.txt; then \
	    last=$$(ls -t .versions/*.bak 2>/dev/null | head -n 1); \
	    [ -z "$$last" ] || printf '%s\n' "mm.c is the skeleton again. To get your work back, run:" \
	        "  cp $$last mm.c" >&2; \
	elif [ -f mm.c ]; then \
	    mkdir -p .versions && cp mm.c ".versions/$$(cksum <mm.c | cut -d ' ' -f 1).bak"; \
	fi || true

# The files of an update have old dates, so make itself would not see that they are new.
fresh-grader:
	@revision=$$(grep '^revision' grader/course.ini); \
	if [ "$$revision" != "$$(cat $(BUILD)/revision 2>/dev/null)" ]; then \
	    mkdir -p $(BUILD) && rm -f $(BUILD)/settings && echo "$$revision" >$(BUILD)/revision; \
	fi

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
