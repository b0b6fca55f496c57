/* Puts a paper heap and its steps into text, or into JSON. */
#include "programs/mmsim/show.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "common/base/memory.h"

#define COLUMNS 72

void show_policy(const Policy *policy) {
    static const char *const orders[] = {"in address order", "last in, first out",
                                         "first in, first out", "in order of size"};
    if (policy->buddy) {
        printf("Buddy system.");
    } else {
        printf("Policy: %s fit, on a list that is %s.", fit_names[policy->fit],
               orders[policy->order]);
    }
    printf("\nA split hands out the %s end. Coalescing is %s. ", policy->high_end ? "high" : "low",
           policy->no_coalescing ? "off" : "on");
    if (policy->header > 0) {
        printf("Headers are %zu bytes.\n", policy->header);
    } else {
        printf("There are no headers.\n");
    }
    if (policy->alignment > 1) {
        printf("Block sizes are rounded up to a multiple of %zu.\n", policy->alignment);
    }
}

static void flush_row(Text *boxes, Text *addresses, size_t end) {
    printf("  %s|\n  %s%zu\n", text_string(boxes), text_string(addresses), end);
    text_free(boxes);
    text_free(addresses);
}

static void show_blocks(const Paper *paper) {
    static Spans all;
    all = paper->used;
    for (size_t i = 0; i < paper->free.count; i++) {
        spans_add(&all, (Span){paper->free.items[i].start, paper->free.items[i].size, SIZE_MAX, 0});
    }
    spans_sort_by_address(&all);
    Text boxes = {0};
    Text addresses = {0};
    size_t end = 0;
    for (const Span *block = all.items; block < all.items + all.count; block++) {
        char label[64] = "in use";
        if (block->number == SIZE_MAX) {
            snprintf(label, sizeof label, "free %zu", block->size - paper->policy.header);
        } else if (block->number != 0) {
            snprintf(label, sizeof label, "#%zu: %zu", block->number, block->asked);
        }
        int width = (int)larger(strlen(label) + 3, (size_t)snprintf(NULL, 0, "%zu ", block->start));
        if (boxes.length + (size_t)width > COLUMNS) {
            flush_row(&boxes, &addresses, block->start);
        }
        text_add(&boxes, "| %-*s", width - 2, label);
        text_add(&addresses, "%-*zu", width, block->start);
        end = block->start + block->size;
    }
    flush_row(&boxes, &addresses, end);
}

void show_heap(const Paper *paper) {
    show_blocks(paper);
    printf("  free list:%s", paper->free.count == 0 ? " empty" : "");
    for (size_t i = 0; i < paper->free.count; i++) {
        const Span *block = &paper->free.items[i];
        printf("%s %zu@%zu", i > 0 ? "," : "", block->size - paper->policy.header, block->start);
    }
    printf("\n  fragmentation: %zu bytes internal, %.0f%% external\n",
           internal_fragmentation(paper), 100 * external_fragmentation(paper));
}

void show_step(Step step, const Outcome *outcome) {
    if (step.size > 0) {
        printf("Request #%zu, for %zu", step.number, step.size);
    } else if (step.number != 0) {
        printf("Free #%zu", step.number);
    } else {
        printf("Free address %zu", step.address);
    }
    if (outcome != NULL && step.size > 0) {
        if (outcome->served) {
            printf(": served at %zu", outcome->address);
        } else {
            printf(": FAILS, as no free block is large enough");
        }
        printf(" (searched %zu block%s)", outcome->searched, plural(outcome->searched));
    } else if (outcome != NULL && !outcome->served) {
        printf(": nothing to free, as no such block is in use");
    }
    printf("\n");
}

static void add_free_list(Json *json, const char *key, const Paper *paper, bool addresses) {
    json_open(json, key, '[');
    for (const Span *block = paper->free.items; block < paper->free.items + paper->free.count;
         block++) {
        json_count(json, NULL, addresses ? block->start : block->size - paper->policy.header);
    }
    json_close(json, ']');
}

void add_step_as_json(Json *json, Step step, const Outcome *outcome, const Paper *paper) {
    json_open(json, NULL, '{');
    json_string(json, "action", step.size > 0 ? "allocate" : "free");
    json_count(json, "request", outcome->size);
    json_bool(json, "served", outcome->served);
    if (outcome->served) {
        json_count(json, "address", outcome->address);
    } else {
        json_null(json, "address");
    }
    add_free_list(json, "free", paper, false);
    add_free_list(json, "free_addresses", paper, true);
    json_count(json, "searched", outcome->searched);
    json_count(json, "internal_fragmentation", internal_fragmentation(paper));
    json_number(json, "external_fragmentation", external_fragmentation(paper));
    json_close(json, '}');
}
