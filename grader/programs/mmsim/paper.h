/* A heap small enough to work through on paper. It is only arithmetic: no memory is handed out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    FIT_FIRST,
    FIT_NEXT,
    FIT_BEST,
    FIT_WORST
} Fit;
typedef enum {
    ORDER_ADDRESS,
    ORDER_LIFO,
    ORDER_FIFO,
    ORDER_SIZE
} ListOrder;

typedef struct {
    Fit fit;
    ListOrder order;
    bool high_end, no_coalescing, buddy;
    size_t header, alignment;
} Policy;

enum {
    MAX_SPANS = 1000
};

/* A block, with its header. */
typedef struct {
    size_t start, size;
    size_t number; /* of the request that it serves; 0 if it is free, or was in use all along */
    size_t asked;
} Span;

typedef struct {
    Span items[2 * MAX_SPANS + 64];
    size_t count;
} Spans;

typedef struct {
    Policy policy;
    Spans free; /* in list order */
    Spans used;
    size_t rover; /* the position on the list at which next fit resumes */
} Paper;

/* A request, or a free. A free names its block by the request's number, or else by address. */
typedef struct {
    size_t size;    /* to allocate; 0 for a free */
    size_t number;  /* of the request, from 1 */
    size_t address; /* of the payload to free, if `number` is 0 */
} Step;

typedef struct {
    bool served;
    size_t address; /* of the payload */
    size_t size;    /* that was asked for */
    size_t searched;
} Outcome;

void spans_add(Spans *spans, Span span);
void spans_sort_by_address(Spans *spans);

/* Call once, when the first blocks are in place. */
void paper_start(Paper *paper);

Outcome paper_take_step(Paper *paper, Step step);

/* Bytes of the requests' blocks that they did not ask for, headers included. */
size_t internal_fragmentation(const Paper *paper);

/* The share of the free bytes that lie outside the largest free block. */
double external_fragmentation(const Paper *paper);
