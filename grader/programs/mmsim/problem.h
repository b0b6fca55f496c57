/* A heap to start from and the steps to take, read from mmsim's command line. */
#pragma once

#include "common/base/text.h"
#include "programs/mmsim/paper.h"

typedef struct {
    Paper paper;
    Step steps[MAX_SPANS];
    size_t step_count;
    const char *exercise; /* its seed, in which case there are no blocks or steps yet */
    Text choices;         /* the options that fix a part of its policy */
    bool json, answers;
} Problem;

/* The words for each Fit and each ListOrder, up to a NULL. */
extern const char *const fit_names[];
extern const char *const order_names[];

/* A bad argument is fatal. Answers --help and --version itself, and exits. */
void problem_read(Problem *problem, int argc, char **argv);
