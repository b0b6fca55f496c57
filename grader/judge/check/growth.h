/* Why the heap grew, and why payloads moved, in a trace that passes. It goes by the payloads alone,
 * so it works for any layout. */
#pragma once

#include "judge/check/judge.h"

typedef enum {
    GREW_WHEN_FULL,
    GREW_PAST_A_GAP,    /* one gap between payloads was large enough */
    GREW_PAST_PIECES,   /* the gaps were, but only together */
    MOVED_FROM_ROOM,    /* there was room behind the payload */
    MOVED_FROM_END,     /* it was the last payload in the heap */
    MOVED_BY_NEWCOMER,  /* a payload that came later had taken the room behind it */
    MOVED_BY_NEIGHBOUR, /* one that was there first */
    REASON_COUNT
} Reason;

typedef struct {
    struct {
        size_t count, growth; /* requests, and the bytes by which they grew the heap */
        size_t example, most; /* the request that grew it most, and by how much */
    } by[REASON_COUNT];
    size_t fits, loose_fits; /* in a sample of requests: all, and those that had a tighter gap */
} Growth;

Growth growth_measure(Judge *judge, const Trace *trace);
