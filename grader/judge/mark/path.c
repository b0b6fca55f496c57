/* Makes paths, and turns one into a trace. */
#include "judge/mark/path.h"

#include <stdlib.h>

#include "common/base/memory.h"

Path *path_extend(Path **newest, const Path *before, Request request) {
    Path *path = allocate(1, sizeof *path);
    *path = (Path){before, request, .length = 1, .slot_count = 1, .older = *newest};
    *newest = path;
    if (before != NULL) {
        path->length = before->length + 1;
        path->slot_count = larger(before->slot_count, request.slot + 1);
        path->all_mends = before->all_mends;
        path->was_helped = before->was_helped;
    }
    return path;
}

Request path_malloc(const Path *path, size_t size) {
    return (Request){.kind = REQUEST_MALLOC, .slot = (uint32_t)path->slot_count, .size = size};
}

static void add_path(Trace *trace, const Path *path) {
    if (path->before != NULL) {
        add_path(trace, path->before);
        trace_add(trace, path->request, 0);
    }
    for (size_t i = 0; i < path->mend_count; i++) {
        trace_add_mend(trace, path->mends[i]);
    }
}

Trace path_as_trace(const Path *path, Request last) {
    Trace trace = trace_start();
    while (trace.slot_count <= path->slot_count) {
        trace_add_slot(&trace);
    }
    add_path(&trace, path);
    trace_add(&trace, last, 0);
    return trace;
}

void paths_free(Path *newest) {
    while (newest != NULL) {
        Path *path = newest;
        newest = path->older;
        free(path->mends);
        free(path);
    }
}
