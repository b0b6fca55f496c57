# Builds the C unit tests, and runs clang-tidy, with the flags that the kit is built with.
include grader/build.mk

.PHONY: unit
unit: $(BUILD)/unit

$(BUILD)/unit: $(JUDGE) $(patsubst grader/%.c,$(BUILD)/%.o,$(wildcard grader/tests/unit/*.c))
	$(CC) $(CFLAGS) $^ -o $@ $(shell pkg-config --libs check) -pthread -lm

$(BUILD)/tests/unit/%.o: grader/tests/unit/%.c $(BUILD)/settings
	mkdir -p $(@D)
	$(CC) $(KIT_FLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

tidy/grader/platform/browser/%: KIT_FLAGS := -Igrader/platform/browser $(KIT_FLAGS) -Wno-unknown-attributes '-DEDGE=""'
tidy/%:
	findings=$$(clang-tidy --quiet $* -- $(KIT_FLAGS) 2>&1) || { echo "$$findings"; false; }
