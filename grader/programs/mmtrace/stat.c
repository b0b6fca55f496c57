/* Prints what a trace asks of an allocator. */
#include "programs/mmtrace/mmtrace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/input/config.h"

enum {
    BUCKETS = 33, /* bucket n counts values above 2^(n-1), up to 2^n */
    BAR_WIDTH = 40
};

typedef struct {
    const char *name;
    size_t header, least;
} Format;

static const Format formats[] = {
    {"no header", 0, 0}, {"8-byte header", 8, 0}, {"BlockInfo", 8, 32}};
static const size_t alignments[] = {8, 16};

/* The bytes of the live payloads, and of their blocks in each format. */
typedef struct {
    size_t payload, heaps[COUNT_OF(formats)][COUNT_OF(alignments)];
} Usage;

typedef struct {
    size_t size, allocated_at;
} LiveBlock;

typedef struct {
    size_t kinds[REQUEST_INIT + 1], sizes[BUCKETS], lifetimes[BUCKETS];
    size_t last_init, never_freed, blocks, peak_blocks, peak_request;
    Usage now, most;
} Statistics;

static size_t bucket_of(size_t value) {
    return value <= 1 ? 0 : 64 - (size_t)__builtin_clzl(value - 1);
}

static size_t block_for(size_t size, const Format *format, size_t alignment) {
    return size == 0 ? 0 : larger(round_up(size + format->header, alignment), format->least);
}

static void start_heap(Statistics *stats, size_t request) {
    stats->never_freed += stats->blocks;
    stats->last_init = request;
    stats->blocks = 0;
    stats->now = (Usage){0};
}

static void count_request(Statistics *stats, LiveBlock *block, size_t size, size_t request) {
    size_t old = block->allocated_at > stats->last_init ? block->size : 0;
    if (size > 0) {
        stats->sizes[bucket_of(size)]++;
    }
    if (old == 0 && size > 0) {
        stats->blocks++;
    }
    if (old > 0 && size == 0) {
        stats->blocks--;
        stats->lifetimes[bucket_of(request - block->allocated_at)]++;
    }
    *block = (LiveBlock){size, old > 0 ? block->allocated_at : request};
    stats->now.payload += size - old;
    if (stats->now.payload > stats->most.payload) {
        stats->most.payload = stats->now.payload;
        stats->peak_request = request;
        stats->peak_blocks = stats->blocks;
    }
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        for (size_t a = 0; a < COUNT_OF(alignments); a++) {
            stats->now.heaps[f][a] += block_for(size, &formats[f], alignments[a]);
            stats->now.heaps[f][a] -= block_for(old, &formats[f], alignments[a]);
            stats->most.heaps[f][a] = larger(stats->most.heaps[f][a], stats->now.heaps[f][a]);
        }
    }
}

static Statistics gather_statistics(const Trace *trace) {
    Statistics stats = {0};
    LiveBlock *blocks = allocate(trace->slot_count, sizeof *blocks);
    for (size_t i = 1; i < trace->length; i++) {
        const Request *request = &trace->requests[i];
        stats.kinds[request->kind]++;
        if (request->kind == REQUEST_INIT) {
            start_heap(&stats, i);
        } else if (request->size <= LARGEST_HEAP_LIMIT && !request->no_growth) {
            count_request(&stats, &blocks[request->slot], request->size, i);
        }
    }
    start_heap(&stats, trace->length);
    free(blocks);
    return stats;
}

static void print_histogram(const char *title, const size_t counts[]) {
    size_t total = 0;
    for (size_t i = 0; i < BUCKETS; i++) {
        total += counts[i];
    }
    printf("\n  %s%s\n", title, total == 0 ? ": none" : "");
    char bar[BAR_WIDTH];
    memset(bar, '#', BAR_WIDTH);
    for (size_t i = 0; i < BUCKETS; i++) {
        if (counts[i] > 0) {
            int length = (int)((counts[i] * BAR_WIDTH + total / 2) / total);
            printf("    up to %10zu %9zu %5.1f%%%s%.*s\n", (size_t)1 << i, counts[i],
                   100.0 * (double)counts[i] / (double)total, length > 0 ? " " : "", length, bar);
        }
    }
}

static void print_bounds(const Statistics *stats) {
    printf("\n  %-29s %12s %13s\n", "Best utilization possible", "aligned to 8", "aligned to 16");
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        printf("    %-26s", formats[f].name);
        for (size_t a = 0; a < COUNT_OF(alignments); a++) {
            printf("%13.1f%%",
                   100.0 * (double)stats->most.payload / (double)stats->most.heaps[f][a]);
        }
        printf("\n");
    }
}

void stat_print(const char *name, const Trace *trace) {
    Statistics stats = gather_statistics(trace);
    printf("%s\n  Requests     %zu: %zu malloc, %zu realloc, %zu free", name, trace->length - 1,
           stats.kinds[REQUEST_MALLOC], stats.kinds[REQUEST_REALLOC], stats.kinds[REQUEST_FREE]);
    if (stats.kinds[REQUEST_INIT] > 0) {
        printf(", %zu init", stats.kinds[REQUEST_INIT]);
    }
    printf("\n  Peak         %zu bytes in %zu block%s, at request %zu\n", stats.most.payload,
           stats.peak_blocks, plural(stats.peak_blocks), stats.peak_request);
    printf("  Never freed  %zu block%s\n", stats.never_freed, plural(stats.never_freed));
    print_histogram("Sizes, in bytes", stats.sizes);
    print_histogram("Lifetimes, in requests from malloc to free", stats.lifetimes);
    if (stats.most.payload > 0) {
        print_bounds(&stats);
    }
}
