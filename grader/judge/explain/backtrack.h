/* The lines that fed the blamed one, each with how far back it lies. */
#pragma once

#include "judge/explain/diagnosis.h"

enum {
    MOST_BACK_STEPS = 256
};

typedef struct BackStep {
    const Event *use;     /* the load, the result or the odd store; NULL for a test */
    const Event *made;    /* the event in the line that it leads to; NULL if that is a writer's */
    const Writer *writer; /* for a store of an earlier request */
    const struct BackStep *from; /* NULL for the blamed line, and for what it did not read */
    int distance;
    int rank; /* the distance, and what the line itself adds or takes off. The lowest is shown */
    bool is_done;
} BackStep;

typedef struct {
    const Evidence *evidence;
    const Diagnosis *diagnosis;
    BackStep steps[MOST_BACK_STEPS];
    size_t count;
    /* The steps before this one are the blamed line, and the event inside its helper. */
    size_t first;
} Backtrack;

void backtrack(Backtrack *track);

/* Whether the step's variable is too narrow for a number that its line read. */
bool is_narrowed(const Evidence *evidence, const BackStep *step);
