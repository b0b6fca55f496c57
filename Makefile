# The kit's commands. README.md says where to start.

DEFAULT_MM := solution/mm.c
CLEAN := malloclab-*.tar.gz malloclab-*.zip
PYTHON ?= python3
MMLAB = PYTHONPATH=grader $(PYTHON) -B -m mmlab

.PHONY: all help handout skeleton
all: programs

include grader/commands.mk
include grader/tests/tests.mk

define HELP
make grade               grade the reference, as a demonstration
make grade MM=file.c     grade one file; also TRACES= LAYOUT= CONFIG= SEED= SEED_FILE= JSON=
make check MM=file.c     only the short traces, with no score; TRACE=name runs one
make shrink | debug | view MM=file.c TRACE=name    the students' tools
make doctor              say which guards work on this machine
make handout [OUT=dir]   build the archives that students get
make skeleton            derive handout/mm.c again, after changing solution/mm.c
make test | lint | bench | clean
endef

help:
	@$(info $(HELP)):

handout: programs
	@$(MMLAB) handout $${ARG_OUT:+"--out=$$ARG_OUT"} $${ARG_CONFIG:+"--config=$$ARG_CONFIG"}

skeleton: programs
	@$(MMLAB) skeleton
