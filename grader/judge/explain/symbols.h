/* Turns addresses in the traced library into functions and lines of mm.c. */
#pragma once

#include "judge/check/check.h"
#include "judge/compile/compile.h"
#include "judge/failure/failure.h"
#include "worker/protocol/recording.h"

typedef struct {
    uint32_t address;
    unsigned line;
} KnownLine;

typedef struct {
    char *library;
    Text file;
    Object object;
    KnownLine *known; /* Traces tend to fail at the same few places. */
    size_t known_count, known_capacity, asked_count;
    bool lacks_symbolizer; /* so there are functions, but no lines */
} Symbols;

/* Innermost first. */
typedef struct {
    SourcePlace places[MAX_CHAIN];
    size_t count;
} Calls;

/* Builds the file with tracing, if that is not done yet. Close it whatever the result. */
bool symbols_open(Symbols *symbols, const Judge *judge);
void symbols_close(Symbols *symbols);

/* Notes addresses that will be resolved, so that one run of addr2line serves them all. */
void symbols_expect(Symbols *symbols, const uint32_t returns[], size_t most);

/* `returns` holds up to `most` return addresses, and ends early at a 0. Returns how many. */
size_t symbols_resolve(Symbols *symbols, const uint32_t returns[], size_t most,
                       SourcePlace places[]);

Calls symbols_calls(Symbols *symbols, const Chain *chain);

/* The function that holds this return address. */
const char *symbols_function_at(const Symbols *symbols, uint32_t address);

/* Where a function is defined. */
Calls symbols_function(Symbols *symbols, const char *name);
