# The commands that the kit and the handout share. The including Makefile sets DEFAULT_MM.

define NOT_LINUX
This lab needs Linux. Work on your course's Linux machines, or use the handout's container:
  in VS Code or Codespaces, open the handout's folder and choose "Reopen in Container";
  with Docker, use the one-line command under "Where to work" in its README.md.
On Windows, WSL 2 works too. If your course has put up the lab's web page, that needs no Linux.
endef
ifneq ($(shell uname -s),Linux)
$(info $(NOT_LINUX))
$(error this is not Linux)
endif

BUILD ?= .build
MAKEFLAGS += --no-print-directory --no-builtin-rules

# Users' paths and seeds reach the shell only through the environment, and make never expands
# them, so spaces, quotes and $ in them are just text.
MAKEOVERRIDES :=
define pass_on
unexport $(1)
export ARG_$(1) := $$(if $$(filter command,$$(origin $(1))),$$(value $(1)))
endef
PASSED_ON += MM TRACE TRACES LAYOUT CONFIG JSON OUT AT CMD SEED_FILE CHECKPOINT
$(foreach name,$(PASSED_ON),$(eval $(call pass_on,$(name))))
unexport SEED
ifneq ($(value SEED),)
export MM_SEED := $(value SEED)
endif

# make itself ignores a variable that nothing uses, so a mistyped one would go unnoticed.
KNOWN := $(PASSED_ON) SEED MM_SEED BUILD CC CFLAGS LDFLAGS TMPDIR NO_COLOR $(ALSO_KNOWN)
UNKNOWN := $(filter-out $(KNOWN),$(foreach name,$(.VARIABLES),\
    $(if $(filter command,$(origin $(name))),$(name))))
ifneq ($(and $(UNKNOWN),$(filter 0,$(MAKELEVEL))),)
MEANT := $(filter $(KNOWN),$(shell echo '$(subst ',,$(UNKNOWN))' | tr a-z A-Z))
$(if $(MEANT),$(error write $(firstword $(MEANT))= in capitals))
$(warning $(firstword $(UNKNOWN))= has no meaning here; see make help)
endif

# $(call switch,VARIABLE,flag)
switch = $$(case $$ARG_$(1) in '' | 0 | no) ;; *) echo --$(2) ;; esac)

# $(call mdriver,OPTIONS)
define mdriver
@set -- $(1); \
for path in $$ARG_TRACES; do set -- "$$@" --traces "$$path"; done; \
exec $(BUILD)/mdriver "$$@" $${ARG_TRACE:+--trace "$$ARG_TRACE"} \
    $${ARG_LAYOUT:+--layout "$$ARG_LAYOUT"} $${ARG_CONFIG:+--config "$$ARG_CONFIG"} \
    $${ARG_SEED_FILE:+--seed-file "$$ARG_SEED_FILE"} $(call switch,CHECKPOINT,checkpoint) \
    $${ARG_JSON:+--json "$$ARG_JSON"} -- "$${ARG_MM:-$(DEFAULT_MM)}"
endef

# Two makes at once must not build over each other.
LOCK := $(if $(shell command -v flock),flock grader/build.mk)
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j4)
BUILD_SETTINGS = BUILD='$(BUILD)' CC='$(CC)' $(if $(CFLAGS),CFLAGS='$(CFLAGS)')

.PHONY: programs check grade shrink debug view run doctor clean
programs:
	@unset MM_SEED; $(LOCK) $(MAKE) -s $(JOBS) -f grader/build.mk $(BUILD_SETTINGS)

check doctor: programs
	$(call mdriver,--$@)

grade: programs
	$(if $(and $(grade_class),$(value SUBMISSIONS)),$(grade_class),$(call mdriver,))

shrink debug view: programs
	$(call mdriver,--$@ $${ARG_AT:+"--at=$$ARG_AT"} $${ARG_OUT:+"--out=$$ARG_OUT"})

# The program may be a make of its own, which our flags must not steer.
run: programs
	$(call mdriver,"--run=$$ARG_CMD"; unset MAKEFLAGS MFLAGS MAKELEVEL)

clean:
	rm -rf .build .build-* $(CLEAN)
