# Builds the judge and the worker's parts for WebAssembly, into $(OUT). mmlab web runs this from the
# top folder, with emscripten on the PATH.

PLATFORM := browser
include grader/build.mk

# As on Linux, int64_t is a long. It has the same size either way.
WASM_FLAGS := $(KIT_FLAGS) -sMEMORY64=2 -O2 -Wno-experimental \
    -U__INT64_TYPE__ -D__INT64_TYPE__=long
NM = $(shell em-config LLVM_ROOT)/llvm-nm
HERE := grader/platform/browser
ALL_HEADERS := $(wildcard $(FOLDERS:%=grader/%/*.h) $(FOLDERS:%=$(HERE)/%/*.h)) $(HERE)/build.mk

JUDGE_OBJECTS := $(patsubst %,$(OUT)/objects/%.o,$(filter common/% %/protocol judge%,$(FOLDERS)))
LINKED := $(patsubst %,$(OUT)/lib/%.o,memlib no_libc tracer system before after worker)

.PHONY: wasm
wasm: $(OUT)/judge.mjs $(LINKED) $(OUT)/lib/libc.a $(OUT)/lib/system-calls

$(OUT)/objects/%.o: $$(call sources,$$*) $(ALL_HEADERS)
	mkdir -p $(@D)
	printf '$(HASH)include "%s"\n' $(call sources,$*) | emcc $(WASM_FLAGS) -I. -x c -c - -o $@

# emcc wants to be told of each function that JavaScript will supply.
$(OUT)/engine.js: $(HERE)/common/host/engine.h
	mkdir -p $(@D)
	sed -n 's/^FROM_ENGINE("\([a-zA-Z]*\)").*/addToLibrary({\1: () => 0});/p' $< >$@

$(OUT)/judge.mjs: $(JUDGE_OBJECTS) $(OUT)/engine.js
	emcc $(JUDGE_OBJECTS) --js-library $(OUT)/engine.js -o $@ \
	    -O1 -sMEMORY64=2 -sALLOW_MEMORY_GROWTH -sSTACK_SIZE=4MB -sMODULARIZE -sEXPORT_ES6 \
	    -sINVOKE_RUN=0 -sEXIT_RUNTIME -sASSERTIONS=0 -sENVIRONMENT=worker,node -lnodefs.js \
	    -sEXPORTED_RUNTIME_METHODS=callMain,FS,NODEFS,ENV -Wl,--strip-debug

# What follows is linked with each allocator, in the browser.
COMPILE_LINKED = mkdir -p $(@D) && emcc $(WASM_FLAGS) -DIS_WORKER -fvisibility=hidden -c -o $@

$(OUT)/lib/%.o: grader/worker/linked/%.c $(ALL_HEADERS)
	$(COMPILE_LINKED) $<

$(OUT)/lib/%.o: $(HERE)/worker/linked/%.c $(ALL_HEADERS)
	$(COMPILE_LINKED) $<

$(OUT)/lib/before.o $(OUT)/lib/after.o: $(OUT)/lib/%.o: $(HERE)/worker/linked/edge.c $(ALL_HEADERS)
	$(COMPILE_LINKED) '-DEDGE="$*"' $<

# A student may have a function called allocate too. So the worker is compiled a second time, with a
# prefix on each name that it defines.
WORKER := $(call sources,worker) grader/worker/protocol/pattern.c
COMPILE_WORKER = printf '$(HASH)include "%s"\n' $(WORKER) | { $(COMPILE_LINKED) -I. -x c - $(1); }
$(OUT)/lib/worker.o: $(WORKER) $(ALL_HEADERS)
	$(call COMPILE_WORKER,)
	names=$$($(NM) --defined-only --extern-only --format=just-symbols $@ | sed 's/.*/-D&=__mm_worker_&/'); \
	$(call COMPILE_WORKER,$$names)

# Linking the judge has made these libraries.
LIBRARIES = $(patsubst %,$(shell em-config CACHE)/sysroot/lib/wasm64-emscripten/lib%.a,\
    c stubs compiler_rt)
$(OUT)/lib/libc.a: $(OUT)/judge.mjs
	rm -f $@
	emar qcL $@ $(LIBRARIES)
	emstrip --strip-debug $@
	emranlib $@

# All that libc uses but does not define. Calling one is a forbidden system call.
$(OUT)/lib/system-calls: $(OUT)/lib/libc.a
	$(NM) --format=posix $< 2>/dev/null | awk '$$2 == "U" { used[$$1] } $$2 ~ /^[TDW]$$/ { has[$$1] } \
	    END { for (name in used) if (!(name in has)) print name }' | sort >$@
