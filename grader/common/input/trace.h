/* A trace in memory. grader/docs/traces.md describes the file. */
#pragma once

#include "common/base/text.h"
#include "worker/protocol/cases.h"

enum {
    MAX_REQUESTS = 10000000,
    TRACE_HEADER_LINES = 4
};

typedef struct {
    Request *requests; /* [0] is the first mm_init, so a request's index is its number */
    uint32_t *lines;   /* of each request in the file */
    size_t length;     /* of both arrays: one more than the file has requests */
    size_t slot_count;
    bool uses_realloc, has_sparse_requests;
    Mend *mends; /* only in the case of a situation, if an earlier call of it went wrong */
    size_t mend_count;
    Text warnings; /* one line for each kind of problem found in the file */
    size_t request_capacity, line_capacity, mend_capacity;
} Trace;

/* A trace that only calls mm_init. */
Trace trace_start(void);

/* Returns a new slot. */
uint32_t trace_add_slot(Trace *trace);

void trace_add(Trace *trace, Request request, uint32_t line);

/* Adds a call of mm_malloc, and returns the new slot that holds its result. */
uint32_t trace_add_malloc(Trace *trace, size_t size);

void trace_add_mend(Trace *trace, Mend mend);

/* Modifies `text`. A request above `heap_limit` is a test that must get NULL. The caller
 * frees the trace, whatever the result. */
bool trace_parse(Trace *trace, const char *path, Text *text, size_t heap_limit, Error *error);

bool trace_read(Trace *trace, const char *path, size_t heap_limit, Error *error);

/* The most payload that can be live at once, and the first request that gets there. */
size_t trace_peak(const Trace *trace, size_t heap_limit, size_t *peak_request);

/* Refuses a trace with so much live data that a correct allocator might run out of heap. */
bool trace_fits(const Trace *trace, const char *path, size_t heap_limit, Error *error);

/* Writes the classic form: a header of four numbers, then the requests. */
void trace_write(const Trace *trace, Text *out);
void trace_write_requests(const Trace *trace, Text *out);

bool is_recipe(const char *path);

/* Makes each size that 32 bits cannot hold into a huge one that they can. */
void trace_narrow(Trace *trace);

void trace_free(Trace *trace);

/* "mm_malloc", and so on. */
const char *request_function(const Request *request);
