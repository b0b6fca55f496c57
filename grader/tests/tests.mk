# make test, test-all, lint and bench. Each installs the Debian packages that it lacks.

# Debian's python3-* packages belong to this Python, which may not be first on PATH.
SYSTEM_PYTHON ?= /usr/bin/python3
PYTEST = $(SYSTEM_PYTHON) -B -m pytest -c grader/tests/pytest.ini
HELPER = PYTHONPATH=grader:grader/tests $(SYSTEM_PYTHON) -B -m helpers
NEED := sh grader/tests/install-packages.sh
SANITIZE := -g -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED = $(MAKE) -s $(JOBS) -f grader/tests/unit/unit.mk BUILD=.build-unit CC=gcc \
    CFLAGS='$(SANITIZE)'

# clang counts NULL + 0 as an overflow, and every loop over an empty array has that.
FUZZ = $(MAKE) -s $(JOBS) -f grader/tests/fuzz/fuzz.mk BUILD=.build-fuzz CC=clang \
    CFLAGS='$(SANITIZE) -O1 -fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow'
SECONDS ?= 600
SITE := .build-web/site

.PHONY: test-packages test test-units test-fuzz-briefly test-all fuzz lint bench screenshot
test-packages:
	@$(NEED) gcc clang check pkg-config python3-pytest python3-pytest-xdist unzip gdb valgrind \
	    chromium python3-yaml similarity-tester git tzdata \
	    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ccache musl-tools libclang-rt-dev \
	    $(if $(filter x86_64,$(shell uname -m)),libc6-dev-i386 lib32gcc-$$(gcc -dumpversion)-dev)

# The packages come first: what make builds depends on which libraries there are.
test: test-packages
	@$(MAKE) -s programs
	@$(MAKE) -s $(JOBS) --output-sync=recurse test-units test-fuzz-briefly
	$(PYTEST) -n auto -m 'not sweep' $(PYTEST_FLAGS) grader/tests --ignore grader/tests/bench

test-units:
	+@$(SANITIZED) unit
	.build-unit/unit

test-fuzz-briefly:
	+@rm -rf .build-fuzz/corpus; $(FUZZ) RUN='-seed=1 -runs=5000' fuzz

# What is exact but slow, which make test leaves out. Only the judge is built with sanitizers:
# they cannot run inside a worker's guards.
test-all: test-packages
	@$(MAKE) -s programs
	@$(SANITIZED) .build-unit/mdriver
	@rm -rf .build-sanitized; cp -R $(BUILD) .build-sanitized; cp .build-unit/mdriver .build-sanitized
	@$(NEED) firefox-esr
	@$(MMLAB) web --out $(SITE)
	$(PYTEST) -n auto -m sweep $(PYTEST_FLAGS) grader/tests --ignore grader/tests/bench

# TARGET picks one of them.
fuzz:
	@$(NEED) clang libclang-rt-dev
	@$(FUZZ) RUN=-max_total_time=$(SECONDS) $(if $(TARGET),fuzz/$(TARGET),fuzz)

bench: programs
	@$(NEED) python3-pytest python3-yaml valgrind clang chromium
	@$(NEED) libmimalloc2.0 libjemalloc2 libtcmalloc-minimal4 || echo "Going on without them."
	@$(MMLAB) web --out $(SITE)
	$(PYTEST) -s --tb=line -m bench $(PYTEST_FLAGS) grader/tests

screenshot: programs
	@$(NEED) chromium python3-pytest
	@$(MMLAB) web --out $(SITE)
	$(HELPER).showcase

C_FILES = $(shell find grader handout solution -name '*.[ch]' -not -path '*/released/*')
# eslint's default format needs packages that Debian only recommends.
lint:
	@$(NEED) clang-format clang-tidy check flake8 mypy shellcheck eslint python3-pytest
	@echo clang-format; clang-format --dry-run --Werror $(C_FILES)
	sh grader/tests/check-includes.sh grader
	@echo clang-tidy
	@$(MAKE) -s $(JOBS) -f grader/tests/unit/unit.mk BUILD=.build-lint CC=gcc CFLAGS='-O2 -Werror' \
	    programs unit $(patsubst %,tidy/%,$(filter %.c,$(C_FILES)))
	$(SYSTEM_PYTHON) -m flake8 --max-line-length 100 grader
	$(SYSTEM_PYTHON) -m mypy --strict --cache-dir .build-lint/mypy grader/mmlab
	shellcheck .ci/run $(shell find grader -name '*.sh')
	NODE_PATH=/usr/share/nodejs /usr/bin/eslint --format unix grader
	@echo tsc, eslint; $(HELPER).website
