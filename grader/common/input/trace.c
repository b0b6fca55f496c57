/* Builds a trace in memory, measures it, and writes it as text. */
#include "common/input/trace.h"

#include <stdlib.h>

#include "common/base/memory.h"
#include "common/input/config.h"

Trace trace_start(void) {
    Trace trace = {0};
    trace_add_slot(&trace); /* NULL_SLOT */
    trace_add(&trace, (Request){.kind = REQUEST_INIT}, 0);
    return trace;
}

uint32_t trace_add_slot(Trace *trace) {
    return (uint32_t)trace->slot_count++;
}

void trace_add(Trace *trace, Request request, uint32_t line) {
    size_t at = trace->length++;
    trace->requests = reserve(trace->requests, &trace->request_capacity, at + 1, sizeof request);
    trace->lines = reserve(trace->lines, &trace->line_capacity, at + 1, sizeof line);
    trace->requests[at] = request;
    trace->lines[at] = line;
    trace->has_sparse_requests |= request.if_room;
    trace->uses_realloc |= request.kind == REQUEST_REALLOC;
}

uint32_t trace_add_malloc(Trace *trace, size_t size) {
    uint32_t slot = trace_add_slot(trace);
    trace_add(trace, (Request){.kind = REQUEST_MALLOC, .slot = slot, .size = size}, 0);
    return slot;
}

void trace_add_mend(Trace *trace, Mend mend) {
    trace->mends = reserve(trace->mends, &trace->mend_capacity, trace->mend_count + 1, sizeof mend);
    trace->mends[trace->mend_count++] = mend;
}

size_t trace_peak(const Trace *trace, size_t heap_limit, size_t *peak_request) {
    size_t *sizes = allocate(trace->slot_count, sizeof *sizes);
    size_t *set_by = allocate(trace->slot_count, sizeof *set_by);
    size_t live = 0;
    size_t peak = 0;
    size_t last_init = 0;
    for (size_t i = 0; i < trace->length; i++) {
        const Request *request = &trace->requests[i];
        if (request->kind == REQUEST_INIT) {
            live = 0;
            last_init = i;
        } else if (request->size <= heap_limit && !request->no_growth && !request->if_room) {
            live += request->size - (set_by[request->slot] > last_init ? sizes[request->slot] : 0);
            sizes[request->slot] = request->size;
            set_by[request->slot] = i;
        }
        if (live > peak) {
            peak = live;
            *peak_request = i;
        }
    }
    free(sizes);
    free(set_by);
    return peak;
}

bool trace_fits(const Trace *trace, const char *path, size_t heap_limit, Error *error) {
    size_t request = 0;
    size_t peak = trace_peak(trace, heap_limit, &request);
    if (peak <= heap_limit / 2) {
        return true;
    }
    return error_set(error,
                     "%s%s%zu: %zu bytes are live here, more than half of the %zu MiB heap, so a "
                     "sound allocator could run out; raise heap_limit in course.ini",
                     path, is_recipe(path) ? ", request " : ":",
                     is_recipe(path) ? request : trace->lines[request], peak, heap_limit / MIB);
}

void trace_write_requests(const Trace *trace, Text *out) {
    static const char *const fillings[] = {"", " zeros", " headers"};
    for (size_t i = 1; i < trace->length; i++) {
        const Request *request = &trace->requests[i];
        long id = (long)request->slot - 1;
        if (request->kind == REQUEST_INIT) {
            text_add(out, "i\n");
        } else if (request->kind == REQUEST_FREE) {
            text_add(out, "f %ld\n", id);
        } else {
            char letter = request->kind == REQUEST_MALLOC ? 'a' : 'r';
            text_add(out, "%c %ld %zu%s%s%s\n", letter, id, request->size,
                     request->no_growth ? " nogrow" : "", request->if_room ? " ifroom" : "",
                     fillings[request->filling]);
        }
    }
}

void trace_write(const Trace *trace, Text *out) {
    size_t request = 0;
    text_add(out, "%zu\n%zu\n%zu\n1\n", trace_peak(trace, LARGEST_HEAP_LIMIT, &request),
             trace->slot_count - 1, trace->length - 1);
    trace_write_requests(trace, out);
}

bool is_recipe(const char *path) {
    return has_extension(path, ".recipe");
}

void trace_free(Trace *trace) {
    text_free(&trace->warnings);
    free(trace->requests);
    free(trace->lines);
    free(trace->mends);
    *trace = (Trace){0};
}

const char *request_function(const Request *request) {
    static const char *const names[] = {"mm_malloc", "mm_free", "mm_realloc", "mm_init"};
    if (request->variant == VARIANT_CHECK) {
        return "mm_check";
    }
    return is_calloc(request) ? "mm_calloc" : names[request->kind];
}

void trace_narrow(Trace *trace) {
    for (size_t i = 0; i < trace->length; i++) {
        Request *request = &trace->requests[i];
        if (request->size > UINT32_MAX) {
            request->size = (uint32_t)request->size | (uint32_t)1 << 31;
        }
    }
}
