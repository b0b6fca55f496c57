/* WebAssembly's binary format: reading it with checked bounds, and writing its numbers. */
#pragma once

#include <stdint.h>

#include "common/base/text.h"

/* What is left to read. A read past the end gives zeros, and sets `is_damaged`. */
typedef struct {
    const char *at, *end;
    bool is_damaged;
} Bytes;

size_t bytes_left(Bytes bytes);
unsigned take_byte(Bytes *bytes);

/* In LEB128. It also skips a signed number rightly. */
uint64_t take_number(Bytes *bytes);

/* How many items follow. That is never more than there are bytes. A missing section has none. */
size_t take_count(Bytes *bytes);

/* A length, and then that many bytes: a name, a section or a function's body. */
Bytes take_block(Bytes *bytes);

/* A custom section is a row of blocks, each after a byte for its kind. Empty if there is none. */
Bytes find_subsection(Bytes section, unsigned kind);

bool bytes_are(Bytes bytes, const char *string);

void put_byte(Text *out, unsigned byte);
void put_number(Text *out, uint64_t number);
void put_signed(Text *out, int64_t number);
void put_bytes(Text *out, Bytes bytes);

/* Writes its length and its bytes, and frees it. */
void put_block(Text *out, Text *block);

typedef enum {
    SECTION_CUSTOM,
    SECTION_TYPE,
    SECTION_IMPORT,
    SECTION_FUNCTION,
    SECTION_TABLE,
    SECTION_MEMORY,
    SECTION_GLOBAL,
    SECTION_EXPORT,
    SECTION_START,
    SECTION_ELEMENT,
    SECTION_CODE,
    SECTION_DATA,
    SECTION_DATA_COUNT,
    SECTION_COUNT
} SectionId;

typedef enum {
    IMPORT_FUNCTION,
    IMPORT_TABLE,
    IMPORT_MEMORY,
    IMPORT_GLOBAL
} ImportKind;

#define WASM_HEADER "\0asm\1\0\0\0"
#define WASM_HEADER_LENGTH 8

typedef struct {
    Bytes module, name; /* Only an import has a module. */
    size_t type;
    Bytes body; /* An import has none. */
} WasmFunction;

typedef struct {
    uint64_t address;
    Bytes bytes;
    bool is_writable; /* The reader of object files sets this. */
} WasmSegment;

typedef struct {
    Bytes sections[SECTION_COUNT];
    Bytes linking;           /* Only an object file has this. Its version is left out. */
    WasmFunction *functions; /* The imported ones come first. */
    size_t function_count, import_count;
    WasmSegment *segments;
    size_t segment_count;
    uint64_t memory_size;
} WasmModule;

/* `file` must outlive the module. Close it whatever the result. */
bool wasm_open(WasmModule *module, const Text *file);
void wasm_close(WasmModule *module);
