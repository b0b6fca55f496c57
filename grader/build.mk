# Builds the kit's programs into $(BUILD). Run from the top folder, by commands.mk.

BUILD ?= .build
MAKEFLAGS += --no-builtin-rules
PLATFORM ?= linux
FOLDERS := $(shell grep '^[a-z]' grader/folders.txt)
HEADERS := $(if $(wildcard handout/mm.h),handout,.)

# One set of flags for every allocator, the yardstick included. mdriver gets them from here.
ALLOCATOR_FLAGS := -std=gnu11 -O2 -fno-strict-aliasing -fPIC -fno-semantic-interposition \
    -fno-common -fdata-sections -fno-stack-protector -U_FORTIFY_SOURCE
LIBRARY_FLAGS := -shared -nostartfiles -Wl,-Bsymbolic,-z,defs,-z,noexecstack,-z,relro,-z,now

# Debian keeps the kernel's headers, which serve both sizes, in a folder for 64 bits.
FLAGS_32 := -m32 -idirafter /usr/include/x86_64-linux-gnu

KIT_FLAGS := -std=c11 -D_GNU_SOURCE -Wall -Wextra -Igrader -Igrader/platform/$(PLATFORM) \
    -I$(HEADERS) '-DKIT_COMPILER="$(CC)"' '-DFLAGS_32="$(FLAGS_32)"' \
    '-DALLOCATOR_FLAGS="$(ALLOCATOR_FLAGS)"' '-DLIBRARY_FLAGS="$(LIBRARY_FLAGS)"'

# $(call sources,FOLDER) has the folder's C files, with those for this platform.
sources = $(sort $(wildcard grader/$(1)/*.c grader/platform/$(PLATFORM)/$(1)/*.c))

# Students wait for the first build. So each folder is compiled as one file, without optimisation.
# The few files that a grading spends its time in are compiled apart, and are optimised.
# No two files that are compiled as one may share a static name.
BUSY_input := $(addprefix grader/common/,base/memory.c base/sha256.c input/recipe_run.c input/trace.c)
BUSY_judge := grader/worker/protocol/pattern.c $(addprefix grader/judge/,run/channel.c \
    heap/blocks.c heap/heap.c heap/profile.c check/invariants.c check/payloads.c \
    check/replay.c mark/situations.c)
BUSY := $(BUSY_input) $(BUSY_judge)
folders = $(1:%=$(BUILD)/folders/%.o)
INPUT := $(call folders,common/base common/input busy/input)
JUDGE := $(INPUT) $(call folders,common/host busy/judge $(filter judge/%,$(FOLDERS)))

REST_OF_WORKER := $(filter-out %/calls.c %/kit.c %/scratch.c %/preloaded.c,\
    $(call sources,worker) $(call sources,common/host)) \
    $(addprefix grader/common/base/,error.c files.c memory.c text.c)

# $(call as_one_file,SOURCES,FLAGS)
as_one_file = printf '$(HASH)include "%s"\n' $(1) | \
    $(CC) $(KIT_FLAGS) -Wredundant-decls -I. $(2) -pipe -MMD -MP -MT $@ -x c -c - -o $@
HASH := \#

.PHONY: programs worker worker-32
.DELETE_ON_ERROR:
programs: worker $(addprefix $(BUILD)/,mdriver mmtrace mmsim yardstick.so recorder.so \
    preload/shim.o include/mm.h include/memlib.h)

# All that runs beside an allocator.
worker: $(addprefix $(BUILD)/,mmworker memlib.o tracer.o no_libc.o)

# The same again for pointer_size = 4, if 32-bit libraries seem to be there. Only that needs it, so
# a failure is no error here. mdriver then points to the log.
LIBRARIES_32 := $(wildcard /usr/lib32/crt1.o /usr/lib/i386-linux-gnu/crt1.o /usr/lib/crt1.o)
ifneq ($(and $(LIBRARIES_32),$(wildcard /usr/lib/gcc/*/*/32/libgcc.a)),)
programs: worker-32
worker-32: $(BUILD)/settings
	$(MAKE) -f grader/build.mk BUILD=$(BUILD)/32 CC='$(CC) $(FLAGS_32)' worker \
	    >$(BUILD)/32.log 2>&1 || rm -f $(BUILD)/32/mmworker
endif

# Changing the compiler or its flags rebuilds everything.
SETTINGS := $(CC) $(CFLAGS) $(LDFLAGS)
ifneq ($(SETTINGS),$(shell cat $(BUILD)/settings 2>/dev/null))
.PHONY: $(BUILD)/settings
endif
$(BUILD)/settings: grader/build.mk grader/folders.txt
	@case $$(printf '#include <stdio.h>\n__GLIBC__\n' | $(CC) -E - 2>/dev/null | tail -n 1) in __GLIBC__) \
	    echo "error: $(CC) does not use glibc, which the grader needs. Use Debian, Ubuntu or Fedora." >&2; \
	    exit 1;; esac
	@echo "Building the grader with $(CC), once ..." >&2
	mkdir -p $(BUILD)
	echo '$(SETTINGS)' > $@

.SECONDEXPANSION:
$(BUILD)/folders/%.o: $$(call sources,$$*) $(BUILD)/settings
	mkdir -p $(@D)
	$(call as_one_file,$(filter-out $(BUSY),$(call sources,$*)),$(CFLAGS))

$(call folders,busy/input busy/judge): $(call folders,busy/%): $$(BUSY_$$*) $(BUILD)/settings
	mkdir -p $(@D)
	$(call as_one_file,$(BUSY_$*),-O2 $(CFLAGS))

$(BUILD)/mdriver: $(JUDGE) $(call folders,judge)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@ -pthread -lm

$(BUILD)/mmtrace $(BUILD)/mmchoose $(BUILD)/mmsim: $(BUILD)/%: $(INPUT) $(call folders,programs/%)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@
$(BUILD)/mmtrace: $(call folders,common/host)

# Only staff and autograders choose among files, so a handout lacks this.
programs: $(if $(wildcard grader/programs/mmchoose),$(BUILD)/mmchoose)

# Its loop is part of every timing, so it does not follow CFLAGS.
$(BUILD)/worker/%.o: grader/worker/%.c $(BUILD)/settings
	mkdir -p $(@D)
	$(CC) $(KIT_FLAGS) -O2 -MMD -MP -c $< -o $@

$(BUILD)/worker/rest.o: $(REST_OF_WORKER) $(BUILD)/settings
	mkdir -p $(@D)
	$(call as_one_file,$(REST_OF_WORKER),)

# libm is there for the allocator, which could not open it once it is confined.
$(BUILD)/mmworker: $(addprefix $(BUILD)/worker/,calls.o protocol/pattern.o rest.o)
	$(CC) $^ -o $@ -Wl,-z,now,--no-as-needed -ldl -lm

$(BUILD)/%.o: grader/worker/linked/%.c $(BUILD)/settings
	$(CC) $(KIT_FLAGS) $(ALLOCATOR_FLAGS) -MMD -MP -c $< -o $@

$(BUILD)/yardstick.so: $(BUILD)/yardstick.o $(BUILD)/memlib.o
	$(CC) $(LIBRARY_FLAGS) $^ -o $@

# These run inside other programs, so they do not follow CFLAGS either, and have no asserts.
$(BUILD)/preload/%.o: grader/programs/preload/%.c $(BUILD)/settings
	mkdir -p $(@D)
	$(CC) $(KIT_FLAGS) -O2 -DNDEBUG -fPIC -fno-builtin -MMD -MP -c $< -o $@

$(BUILD)/recorder.so: $(BUILD)/preload/recorder.o $(BUILD)/preload/aligned.o
	$(CC) -shared -pthread $^ -o $@ -Wl,-z,now -ldl

$(BUILD)/include/%.h: $(HEADERS)/%.h
	mkdir -p $(@D)
	cp $< $@

# After an upgrade, those lists can name a source that is gone. What was made from it is made again.
.DEFAULT:
	@:

-include $(filter-out $(BUILD)/32/%,$(wildcard $(BUILD)/*.d $(BUILD)/*/*.d $(BUILD)/*/*/*.d))
