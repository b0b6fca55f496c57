/* Prints the tables and the score line of the classic mdriver. */
#include "judge/report/report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"

#define UTILIZATION_WEIGHT 60
#define SPEED_WEIGHT 40
#define FULL_SPEED 600e3 /* requests a second */
#define LIBC_ROUNDS 5

typedef struct {
    const char *name, *valid;
    double utilization, ops, seconds; /* 0 where it was not measured */
    size_t peak, heap;
} Row;

static Row row_of(const Grading *grading, const TraceResult *result) {
    static const char *const words[] = {"skip", "yes", "no"};
    bool is_time = grading->config.speed_method == SPEED_TIMED;
    return (Row){result->entry->name,
                 words[result->verdict],
                 trace_utilization(result),
                 (double)result->entry->trace.length - 1,
                 is_time ? result->cost / SECOND : 0,
                 result->peak_payload,
                 result->heap_size};
}

static void print_cell(const char *pattern, int width, double value) {
    printf(" %*s", width, value > 0 ? format(pattern, value) : "-");
}

static void print_row(Row row, int width, bool in_full) {
    printf("%-*s %5s", width, row.name, row.valid);
    print_cell("%.0f%%", 5, 100 * row.utilization);
    print_cell("%.0f", 8, row.ops);
    print_cell("%.6f", 10, row.seconds);
    print_cell("%.0f", 7, row.seconds > 0 ? row.ops / row.seconds / 1000 : 0);
    if (in_full) {
        print_cell("%.0f", 10, (double)row.peak);
        print_cell("%.0f", 10, (double)row.heap);
    }
    printf("\n");
}

/* Over the scored traces that passed. */
static Row total_of(const Grading *grading, Row (*measure)(const Grading *, const TraceResult *),
                    int print_width, bool in_full) {
    Row total = {.name = "Total", .valid = ""};
    double count = 0;
    for (size_t i = 0; i < grading->found.trace_count; i++) {
        Row row = measure(grading, &grading->found.traces[i]);
        if (print_width > 0) {
            print_row(row, print_width, in_full);
        }
        if (grading->found.traces[i].entry->scored && strcmp(row.valid, "yes") == 0) {
            total.utilization += row.utilization;
            total.ops += row.ops;
            total.seconds += row.seconds;
            count++;
        }
    }
    total.utilization /= fmax(count, 1);
    return total;
}

static int64_t replay_on_libc(const Trace *trace, void **pointers) {
    int64_t start = clock_now();
    for (const Request *request = trace->requests; request < trace->requests + trace->length;
         request++) {
        void **pointer = &pointers[request->slot];
        if (request->kind == REQUEST_MALLOC) {
            *pointer = malloc(request->size);
        } else if (request->size == 0) {
            free(*pointer);
            *pointer = NULL;
        } else {
            void *moved = realloc(*pointer, request->size);
            *pointer = moved != NULL ? moved : *pointer;
        }
    }
    int64_t spent = clock_now() - start;
    for (size_t slot = 0; slot < trace->slot_count; slot++) {
        free(pointers[slot]);
        pointers[slot] = NULL;
    }
    return spent;
}

static Row libc_row_of(const Grading *grading, const TraceResult *result) {
    (void)grading;
    const Trace *trace = &result->entry->trace;
    Row row = {.name = result->entry->name, .valid = "yes", .ops = (double)trace->length - 1};
    void **pointers = allocate(trace->slot_count, sizeof *pointers);
    for (int round = 0; result->entry->scored && round < LIBC_ROUNDS; round++) {
        double seconds = (double)replay_on_libc(trace, pointers) / SECOND;
        row.seconds = round == 0 ? seconds : fmin(row.seconds, seconds);
    }
    free(pointers);
    return row;
}

static void print_table(const Grading *grading, const char *name,
                        Row (*measure)(const Grading *, const TraceResult *), bool in_full) {
    size_t width = strlen("trace");
    for (size_t i = 0; i < grading->found.trace_count; i++) {
        width = larger(width, strlen(grading->found.traces[i].entry->name));
    }
    printf("Results for %s malloc:\n%-*s valid  util      ops       secs    Kops%s\n", name,
           (int)width, "trace", in_full ? "       peak       heap" : "");
    print_row(total_of(grading, measure, (int)width, in_full), (int)width, false);
    printf("\n");
}

void classic_print_tables(const Classic *classic, const Grading *grading) {
    if (classic->with_libc && grading->found.trace_count > 0) {
        print_table(grading, "libc", libc_row_of, false);
    }
    if ((classic->verbosity > 0 || classic->with_libc) && grading->found.trace_count > 0) {
        print_table(grading, "mm", row_of, classic->verbosity > 1);
    }
}

void classic_print_index(const Classic *classic, const Grading *grading) {
    if (!classic->with_index || grading->verdict == VERDICT_ERROR) {
        return;
    }
    size_t correct = count_traces(grading, TRACE_PASSED);
    Row total = total_of(grading, row_of, 0, false);
    double speed = total.seconds > 0 ? fmin(1, total.ops / total.seconds / FULL_SPEED) : 0;
    double index = UTILIZATION_WEIGHT * total.utilization + SPEED_WEIGHT * speed;
    printf("correct:%zu\nperfidx:%.0f\n", correct, grading->verdict == VERDICT_PASS ? index : 0);
}
