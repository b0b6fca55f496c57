/* Runs a recipe's steps. Each statement draws at most one random number, because C
 * leaves the order of two calls in one expression to the compiler. */
#include <stdlib.h>

#include "common/base/memory.h"
#include "common/base/random.h"
#include "common/base/sha256.h"
#include "common/input/recipe.h"

/* Stops a recipe whose loops run on without making requests. */
#define MAX_STEPS_RUN ((size_t)10 * MAX_REQUESTS)

typedef struct {
    uint32_t slot;
    size_t size;
} Object;

/* A pool's live objects are objects[first] to objects[end - 1], oldest first. */
typedef struct {
    size_t fixed_sizes[MAX_POOL_SIZES];
    Object *objects;
    size_t first, end, capacity;
} Population;

typedef struct {
    const Recipe *recipe;
    Population populations[MAX_POOLS];
    Random random;
    Trace *trace;
    size_t steps_run;
    size_t scale; /* in percent */
    Error *error;
} Generator;

static size_t draw(Generator *generator, Range range) {
    return random_between(&generator->random, range.low, range.high);
}

/* Draws one size from each equal part of the range, so that the sizes differ between seeds but
 * always cover the range evenly. */
static void draw_fixed_sizes(Generator *generator, const Pool *pool, size_t sizes[]) {
    size_t span = pool->sizes.high - pool->sizes.low + 1;
    for (size_t i = 0; i < pool->size_count; i++) {
        size_t within = random_between(&generator->random, 0, span - 1);
        sizes[i] = pool->sizes.low + (i * span + within) / pool->size_count;
    }
}

/* Each interval from n to 2n is equally likely, so small sizes are far more common than large. */
static size_t draw_skewed(Generator *generator, Range sizes) {
    size_t doublings = 0;
    while (sizes.low << (doublings + 1) < sizes.high) {
        doublings++;
    }
    size_t low = sizes.low << random_between(&generator->random, 0, doublings);
    return random_between(&generator->random, low, smaller(2 * low, sizes.high));
}

static size_t draw_size(Generator *generator, size_t pool_index) {
    const Pool *pool = &generator->recipe->pools[pool_index];
    if (pool->shape == SIZES_FIXED) {
        size_t which = random_between(&generator->random, 0, pool->size_count - 1);
        return generator->populations[pool_index].fixed_sizes[which];
    }
    return pool->shape == SIZES_SKEWED ? draw_skewed(generator, pool->sizes)
                                       : draw(generator, pool->sizes);
}

static void emit(Generator *generator, RequestKind kind, uint32_t slot, size_t size) {
    Trace *trace = generator->trace;
    trace_add(trace, (Request){.kind = kind, .slot = slot, .size = size},
              (uint32_t)trace->length + TRACE_HEADER_LINES);
}

static void allocate_one(Generator *generator, size_t pool) {
    Population *live = &generator->populations[pool];
    Object object = {.size = larger(1, draw_size(generator, pool) * generator->scale / 100)};
    object.slot = trace_add_slot(generator->trace);
    live->objects = reserve(live->objects, &live->capacity, live->end + 1, sizeof object);
    live->objects[live->end++] = object;
    emit(generator, REQUEST_MALLOC, object.slot, object.size);
}

static Object *pick(Generator *generator, const RecipeStep *step) {
    Population *live = &generator->populations[step->pool];
    if (step->pick == PICK_RANDOM) {
        return &live->objects[random_between(&generator->random, live->first, live->end - 1)];
    }
    return &live->objects[step->pick == PICK_OLDEST ? live->first : live->end - 1];
}

static void free_one(Generator *generator, const RecipeStep *step) {
    Population *live = &generator->populations[step->pool];
    Object *object = pick(generator, step);
    emit(generator, REQUEST_FREE, object->slot, 0);
    if (step->pick == PICK_NEWEST) {
        live->end--;
    } else {
        *object = live->objects[live->first++];
    }
}

static void resize_one(Generator *generator, const RecipeStep *step, size_t amount) {
    Object *object = pick(generator, step);
    size_t change = step->amount.percent ? object->size * amount / 100 : amount;
    object->size = step->kind == STEP_GROW ? smaller(object->size + change, GIB)
                                           : object->size - smaller(change, object->size - 1);
    emit(generator, REQUEST_REALLOC, object->slot, object->size);
}

static bool within_limits(Generator *generator, const RecipeStep *step, size_t more_requests) {
    if (generator->trace->length - 1 + more_requests > MAX_REQUESTS) {
        return error_set(generator->error, "%s:%u: this makes more than %d requests",
                         generator->recipe->path, step->line, MAX_REQUESTS);
    }
    generator->steps_run++;
    if (generator->steps_run > MAX_STEPS_RUN) {
        return error_set(generator->error, "%s:%u: the recipe runs for more than %zu steps",
                         generator->recipe->path, step->line, MAX_STEPS_RUN);
    }
    return true;
}

static bool run_action(Generator *generator, const RecipeStep *step, size_t amount) {
    const Population *live = &generator->populations[step->pool];
    size_t live_count = live->end - live->first;
    size_t count = smaller(live_count, 1);
    if (step->kind == STEP_ALLOC) {
        count = amount;
    } else if (step->kind == STEP_FREE) {
        count = step->amount.percent ? live_count * amount / 100 : smaller(amount, live_count);
    }
    if (!within_limits(generator, step, count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (step->kind == STEP_ALLOC) {
            allocate_one(generator, step->pool);
        } else if (step->kind == STEP_FREE) {
            free_one(generator, step);
        } else {
            resize_one(generator, step, amount);
        }
    }
    return true;
}

static bool run_steps(Generator *generator, size_t first, size_t end) {
    for (size_t at = first; at < end; at = generator->recipe->steps[at].next) {
        const RecipeStep *step = &generator->recipe->steps[at];
        size_t amount = draw(generator, step->amount);
        size_t rounds = 0;
        if (step->kind == STEP_REPEAT) {
            rounds = amount;
        } else if (step->kind == STEP_CHANCE) {
            rounds = random_between(&generator->random, 0, 99) < amount ? 1 : 0;
        } else if (!run_action(generator, step, amount)) {
            return false;
        }
        for (size_t round = 0; round < rounds; round++) {
            if (!within_limits(generator, step, 0) || !run_steps(generator, at + 1, step->next)) {
                return false;
            }
        }
    }
    return true;
}

const char *recipe_seed(const char *given) {
    const char *seed = given != NULL ? given : getenv("MM_SEED");
    return seed != NULL && *seed != '\0' ? seed : PUBLIC_SEED;
}

bool recipe_run(const Recipe *recipe, const char *seed, Trace *trace, Error *error) {
    *trace = trace_start();
    Generator generator = {.recipe = recipe, .trace = trace, .error = error};
    /* Hashed, so that the sizes in a workload do not reveal a secret seed. */
    random_absorb(&generator.random, sha256_labelled("workload", seed).hex);
    for (size_t i = 0; i < recipe->pool_count; i++) {
        random_absorb(&generator.random, recipe->pools[i].name);
        draw_fixed_sizes(&generator, &recipe->pools[i], generator.populations[i].fixed_sizes);
    }
    generator.scale = recipe->scale.percent ? draw(&generator, recipe->scale) : 100;
    bool ok = run_steps(&generator, 0, recipe->step_count);
    for (size_t i = 0; i < recipe->pool_count; i++) {
        free(generator.populations[i].objects);
    }
    if (ok && trace->length <= 1) {
        return error_set(error, "%s:1: the recipe makes no requests", recipe->path);
    }
    return ok;
}
