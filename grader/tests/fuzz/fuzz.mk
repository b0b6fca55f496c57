# Builds the fuzz targets, and runs them. Each starts from the kit's own files, and from the inputs
# that once made it fail. RUN says for how long, in libFuzzer's flags.
include grader/build.mk

FUZZ := grader/tests/fuzz
TARGETS := heap worker trace recipe config object
SEEDS_trace := traces/short traces/edge
SEEDS_recipe := traces/workloads
SEEDS_config := grader/editions
SEEDS_object := $(BUILD)/objects
LONGEST_config := 3000
LONGEST_object := 30000

.PHONY: fuzz
.SECONDARY:
fuzz: $(TARGETS:%=fuzz/%)

fuzz/%: $(BUILD)/fuzz-% $(BUILD)/objects/reference.o $(BUILD)/objects/narrow.o
	mkdir -p $(BUILD)/corpus/$*
	$< $(RUN) -len_control=0 -max_len=$(or $(LONGEST_$*),600) -print_funcs=0 -artifact_prefix=$(BUILD)/$*- $(BUILD)/corpus/$* $(SEEDS_$*) \
	    $(wildcard $(FUZZ)/found/$*) 2>$(BUILD)/$*.log || { tail -n 60 $(BUILD)/$*.log; false; }
	echo "$*: $$(grep DONE $(BUILD)/$*.log)"

$(BUILD)/fuzz-worker: $(BUILD)/fuzz/worker.o $(BUILD)/fuzz/mock.o $(BUILD)/mock-run.o \
    $(BUILD)/objects/reference.o $(BUILD)/memlib.o $(filter-out %/judge/run.o,$(JUDGE))
	$(CC) $(CFLAGS) -fsanitize=fuzzer $^ -o $@ -Wl,--wrap=compiler_rebuild,--wrap=tool_run -lm

$(BUILD)/fuzz-heap: $(BUILD)/heaps.o

$(BUILD)/heaps.o: grader/tests/unit/heaps.c $(BUILD)/settings
	$(CC) $(KIT_FLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/fuzz-%: $(BUILD)/fuzz/%.o $(JUDGE)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $^ -o $@ -lm

$(BUILD)/fuzz/%.o: $(FUZZ)/%.c $(BUILD)/settings
	mkdir -p $(@D)
	$(CC) $(KIT_FLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

# What is left of the run stage beside the mock.
KEPT := $(filter %/arena.c %/output.c %/watchdog.c,$(call sources,judge/run))
$(BUILD)/mock-run.o: $(KEPT) $(BUILD)/settings
	$(call as_one_file,$(KEPT),$(CFLAGS))

$(BUILD)/objects/reference.o: solution/mm.c $(BUILD)/settings
	mkdir -p $(@D)
	$(CC) -I$(HEADERS) -DMM_ALIGNMENT=8 -fno-strict-aliasing -c $< -o $@

# clang can make a 32-bit object on any machine, if the file needs no header.
$(BUILD)/objects/narrow.o: $(BUILD)/settings
	mkdir -p $(@D)
	echo 'int total; void add(void) { total++; } void (*hook)(void) = add;' | \
	    $(CC) --target=i386-linux-gnu -x c -c - -o $@
