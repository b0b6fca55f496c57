# Builds the C unit tests, and runs clang-tidy, with the flags that the kit is built with.
include grader/build.mk

.PHONY: unit
unit: $(BUILD)/unit

$(BUILD)/unit: $(JUDGE) $(call objects,tests/unit/*)
	$(CC) $(CFLAGS) $^ -o $@ $(shell pkg-config --libs check) -lm

tidy/%:
	findings=$$(clang-tidy --quiet $* -- $(KIT_FLAGS) 2>&1) || { echo "$$findings"; false; }

-include $(wildcard $(BUILD)/objects/tests/unit/*.d)
