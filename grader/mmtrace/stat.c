#include "mmtrace/stat.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "input/config.h"

enum {
    BUCKETS = 33, /* bucket n holds what is above half of 2^n, up to 2^n */
    BAR_WIDTH = 40
};

typedef struct {
    const char *name;
    size_t header, least;
} Format;

static const Format formats[] = {
    {"no header", 0, 0}, {"8-byte header", 8, 0}, {"BlockInfo", 8, 32}};
static const size_t alignments[] = {8, 16};

typedef struct {
    size_t now, most;
} Level;

typedef struct {
    size_t size, born;
} Life;

typedef struct {
    size_t kinds[REQUEST_INIT + 1], sizes[BUCKETS], lifetimes[BUCKETS];
    size_t last_init, never_freed, blocks, peak_blocks, peak_request;
    Level payload, heaps[COUNT_OF(formats)][COUNT_OF(alignments)];
} Survey;

static size_t bucket_of(size_t value) {
    return value <= 1 ? 0 : 64 - (size_t)__builtin_clzl(value - 1);
}

static size_t block_for(size_t size, const Format *format, size_t alignment) {
    return size == 0 ? 0 : larger(round_up(size + format->header, alignment), format->least);
}

static void move(Level *level, size_t from, size_t to) {
    level->now += to - from;
    level->most = larger(level->most, level->now);
}

static void start_heap(Survey *survey, size_t request) {
    survey->never_freed += survey->blocks;
    survey->last_init = request;
    survey->blocks = survey->payload.now = 0;
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        for (size_t a = 0; a < COUNT_OF(alignments); a++) {
            survey->heaps[f][a].now = 0;
        }
    }
}

static void follow(Survey *survey, Life *life, size_t size, size_t request) {
    size_t old = life->born > survey->last_init ? life->size : 0;
    survey->sizes[bucket_of(size)] += size > 0;
    if (old > 0 && size == 0) {
        survey->lifetimes[bucket_of(request - life->born)]++;
    }
    *life = (Life){size, old > 0 ? life->born : request};
    survey->blocks += (size_t)(size > 0) - (size_t)(old > 0);
    if (survey->payload.now + size - old > survey->payload.most) {
        survey->peak_request = request;
        survey->peak_blocks = survey->blocks;
    }
    move(&survey->payload, old, size);
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        for (size_t a = 0; a < COUNT_OF(alignments); a++) {
            move(&survey->heaps[f][a], block_for(old, &formats[f], alignments[a]),
                 block_for(size, &formats[f], alignments[a]));
        }
    }
}

static Survey survey_of(const Trace *trace) {
    Survey survey = {0};
    Life *lives = allocate(trace->slot_count, sizeof *lives);
    for (size_t i = 1; i < trace->length; i++) {
        const Request *request = &trace->requests[i];
        survey.kinds[request->kind]++;
        if (request->kind == REQUEST_INIT) {
            start_heap(&survey, i);
        } else if (request->size <= LARGEST_HEAP_LIMIT && !request->no_growth) {
            follow(&survey, &lives[request->slot], request->size, i);
        }
    }
    start_heap(&survey, trace->length);
    free(lives);
    return survey;
}

static void print_histogram(const char *title, const size_t counts[]) {
    size_t total = 0;
    for (size_t i = 0; i < BUCKETS; i++) {
        total += counts[i];
    }
    printf("\n  %s%s\n", title, total == 0 ? ": none" : "");
    char bar[BAR_WIDTH + 1] = " ";
    memset(bar + 1, '#', BAR_WIDTH);
    for (size_t i = 0; i < BUCKETS && total > 0; i++) {
        size_t length = (counts[i] * BAR_WIDTH + total / 2) / total;
        if (counts[i] > 0) {
            printf("    up to %10zu %9zu %5.1f%%%.*s\n", (size_t)1 << i, counts[i],
                   100.0 * (double)counts[i] / (double)total, (int)(length + (length > 0)), bar);
        }
    }
}

static void print_bounds(const Survey *survey) {
    printf("\n  %-29s %12s %13s\n", "Best utilization possible", "aligned to 8", "aligned to 16");
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        printf("    %-26s", formats[f].name);
        for (size_t a = 0; a < COUNT_OF(alignments); a++) {
            printf("%13.1f%%",
                   100.0 * (double)survey->payload.most / (double)survey->heaps[f][a].most);
        }
        printf("\n");
    }
}

void stat_print(const char *name, const Trace *trace) {
    Survey survey = survey_of(trace);
    printf("%s\n  Requests     %zu: %zu malloc, %zu realloc, %zu free", name, trace->length - 1,
           survey.kinds[REQUEST_MALLOC], survey.kinds[REQUEST_REALLOC], survey.kinds[REQUEST_FREE]);
    if (survey.kinds[REQUEST_INIT] > 0) {
        printf(", %zu init", survey.kinds[REQUEST_INIT]);
    }
    printf("\n  Peak         %zu bytes in %zu block%s, at request %zu\n", survey.payload.most,
           survey.peak_blocks, plural(survey.peak_blocks), survey.peak_request);
    printf("  Never freed  %zu block%s\n", survey.never_freed, plural(survey.never_freed));
    print_histogram("Sizes, in bytes", survey.sizes);
    print_histogram("Lifetimes, in requests from malloc to free", survey.lifetimes);
    if (survey.payload.most > 0) {
        print_bounds(&survey);
    }
}
