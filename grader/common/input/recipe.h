/* A recipe is a small program that makes a workload from a seed. The same recipe and
 * seed must give the same trace in every release, so a statement's meaning, and the
 * random numbers that it draws, never change. See grader/docs/recipes.md. */
#pragma once

#include "common/input/trace.h"

#define PUBLIC_SEED "public"

enum {
    MAX_POOLS = 32,
    MAX_POOL_SIZES = 64,
    MAX_NESTING = 16
};

typedef struct {
    size_t low, high;
    bool percent;
} Range;

typedef enum {
    SIZES_FIXED,
    SIZES_UNIFORM,
    SIZES_SKEWED
} SizeShape;

/* One kind of object. */
typedef struct {
    const char *name; /* points into the recipe's text */
    SizeShape shape;
    size_t size_count; /* for SIZES_FIXED */
    Range sizes;
} Pool;

typedef enum {
    STEP_ALLOC,
    STEP_FREE,
    STEP_GROW,
    STEP_SHRINK,
    STEP_REPEAT,
    STEP_CHANCE
} StepKind;

typedef enum {
    PICK_OLDEST,
    PICK_NEWEST,
    PICK_RANDOM
} Pick;

typedef struct {
    StepKind kind;
    size_t pool;
    Range amount;
    Pick pick;
    size_t next; /* the step after this one and its body */
    uint32_t line;
} RecipeStep;

typedef struct {
    const char *path;
    Pool pools[MAX_POOLS];
    size_t pool_count;
    Range scale; /* in percent; all zeros if there is none */
    RecipeStep *steps;
    size_t step_count, step_capacity;
} Recipe;

/* Modifies `text`, which must outlive the recipe. The caller frees `steps`. */
bool recipe_parse(Recipe *recipe, const char *path, Text *text, Error *error);

/* Each request gets the line number that it has in trace_write's output. */
bool recipe_run(const Recipe *recipe, const char *seed, Trace *trace, Error *error);

/* The seed that was given, or else the one in MM_SEED, or else the public one. */
const char *recipe_seed(const char *given);

/* Reads, parses and runs. The caller frees the trace, whatever the result. */
bool recipe_generate(const char *path, const char *seed, Trace *trace, Error *error);
