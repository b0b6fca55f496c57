# The kit's commands. README.md says where to start.

DEFAULT_MM := solution/mm.c
CLEAN := malloclab-*.tar.gz malloclab-*.zip autograde.tar autograde-Makefile
PASSED_ON := SUBMISSIONS GRADEBOOK COLUMN DUE LATE SCALE OVERWRITE SIMILAR ALLOW_UNSAFE \
    QUESTIONS STUDENT STUDENTS
ALSO_KNOWN := PYTHON SYSTEM_PYTHON PYTEST_FLAGS SECONDS TARGET PREFIX DESTDIR
PYTHON ?= python3
MMLAB = exec $(PYTHON) grader/mmlab/launcher.py

.PHONY: all help course regrade questions handout web skeleton compare sample-class gradescope autolab \
    prairielearn install dist
all: programs

include grader/commands.mk
include grader/tests/tests.mk

define HELP
To start:
  make course OUT=folder    your own title, words, rubric and seed. Then give
                            CONFIG=folder/course.ini to every command
One file:
  make grade                grade the reference, as a demonstration
  make grade MM=file.c      also TRACES= LAYOUT= CONFIG= SEED= SEED_FILE= JSON=
  make check | shrink | debug | view MM=file.c TRACE=name      as students have them
  make questions MM=file.c OUT=folder     questions on that file, and their key
  make run MM=file.c CMD="ls -l"     a real program on that allocator
A class:
  make grade SUBMISSIONS=download.zip OUT=folder
                            also GRADEBOOK= COLUMN= SCALE= OVERWRITE=1 DUE= LATE=
                            SIMILAR=1 QUESTIONS=1 CHECKPOINT=1 CONFIG= SEED_FILE=
  make regrade OUT=folder STUDENT=id     say whether that grade holds
  make sample-class OUT=folder       make up a class to practise on
  make doctor               say which guards work on this machine
To ship, each with OUT= and CONFIG=:
  make handout              the archives that students get, and an update without mm.c
  make web                  the lab in a browser, as a static site
  make gradescope | autolab | prairielearn      an autograder; also SEED_FILE= CHECKPOINT=1
To teach:
  make compare              every design and policy, as a table and a page
  .build/mmsim --help       free-list exercises on paper-sized heaps
To take it elsewhere:
  make install PREFIX=folder         mdriver, mmtrace, mmsim and mmlab; also DESTDIR=
  make dist                 a source tarball, for staff
To change the kit:
  make skeleton             derive handout/mm.c and handout/README.md again, after changing
                            solution/mm.c or handout/README.md.in
  make test | test-all | fuzz | lint | bench | screenshot | clean
endef

help:
	@$(info $(HELP)):

# $(call option,VARIABLE,flag)
option = $${ARG_$(1):+"--$(2)=$$ARG_$(1)"}
SHIPPING = $(call option,OUT,out) $(call option,CONFIG,config)

# $(call on_class,COMMAND)
define on_class
@[ -n "$$ARG_OUT" ] || { echo "error: name the folder of grades, as in OUT=graded" >&2; exit 2; }; \
set --; for path in $$ARG_TRACES; do set -- "$$@" "--traces=$$path"; done; \
$(MMLAB) $(1) "$$@" $(SHIPPING) $(call option,SEED_FILE,seed-file) $(call option,LAYOUT,layout)
endef

define grade_class
$(call on_class,grade) \
    $(call option,GRADEBOOK,gradebook) $(call option,COLUMN,column) $(call option,DUE,due) \
    $(call option,LATE,late) $(call option,SCALE,scale) $(call switch,OVERWRITE,overwrite) \
    $(call switch,SIMILAR,similar) $(call switch,ALLOW_UNSAFE,allow-unsafe) \
    $(call switch,QUESTIONS,questions) $(call switch,CHECKPOINT,checkpoint) -- "$$ARG_SUBMISSIONS"
endef

# A class's folder remembers its compiler, which has to build the yardstick too.
ifeq ($(origin CC),default)
grade regrade: BUILD_SETTINGS += CC="$$(cat -- "$${ARG_OUT:-/}/compiler.txt" 2>/dev/null || echo cc)"
endif

regrade: programs
	@[ -n "$$ARG_STUDENT" ] || { echo "error: say whose grade, as in STUDENT=1004" >&2; exit 2; }
	$(call on_class,regrade) -- "$$ARG_STUDENT"

questions: programs
	@$(MMLAB) $@ $(SHIPPING) $(call option,SEED_FILE,seed-file) $(call option,LAYOUT,layout) \
	    -- "$${ARG_MM:-$(DEFAULT_MM)}"

handout web: programs
	@$(MMLAB) $@ $(SHIPPING)

gradescope autolab prairielearn: programs
	@$(MMLAB) $@ $(SHIPPING) $(call option,SEED_FILE,seed-file) $(call switch,CHECKPOINT,checkpoint)

compare: programs
	@$(MMLAB) $@ $(SHIPPING) $(call option,SEED_FILE,seed-file)

course: programs
	@[ -n "$$ARG_OUT" ] || { echo "error: name its folder, as in OUT=../heap-lab" >&2; exit 2; }
	@$(MMLAB) $@ $(call option,OUT,out)

sample-class: programs
	@$(MMLAB) $@ $(call option,OUT,out) $(call option,STUDENTS,students)

skeleton: programs
	@$(MMLAB) skeleton

# Packagers also give these two through the environment.
unexport PREFIX DESTDIR
install: export ARG_PREFIX := $(value PREFIX)
install: export ARG_DESTDIR := $(value DESTDIR)
install: programs
	@BUILD='$(BUILD)' sh grader/package.sh install

dist:
	@sh grader/package.sh dist
