/* One worker's memory and time, all of which the judge keeps. Private to run/. */
#pragma once

#include "common/base/wasm.h"
#include "judge/run/arena.h"
#include "worker/protocol/sandbox.h"

/* Time is counted in steps, so that a slow or sleeping laptop changes no verdict. A step is a load,
 * a store or a turn of a loop. Against a trace's time limit, it counts as about the nanoseconds
 * that it takes on Linux. */
#define STEP_TIME 2

/* While a request seems to hang, it counts as what it takes here, or the wait would be long. */
#define WAITING_STEP_TIME 8

typedef struct {
    uint64_t start, size; /* as the worker sees it */
    unsigned char *bytes;
} Region;

typedef struct {
    const WasmModule *module;
    int instance;
    Region heap, stack, program, channel; /* The first two grow. */
    int64_t steps, next_look;
    int64_t steps_at_progress;
    size_t progress;
    CrashInfo crash; /* the latest */
} Sandbox;

/* Calls one of the worker's exports. If that does not return, this notes in the worker how it
 * ended, and returns false. */
bool sandbox_run(Sandbox *sandbox, Worker *worker, const char *function);
