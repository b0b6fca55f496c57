/* Any text is a recipe or an error. */
#include "common/input/recipe.h"

#include <stdlib.h>

#include "common/input/decode.h"
#include "fuzz.h"

/* A recipe may run for seconds, which would leave little time for others. */
#define MOST_WORK 3000

static double most_work(const Recipe *recipe, size_t first, size_t end) {
    double work = 0;
    for (size_t at = first; at < end; at = recipe->steps[at].next) {
        const RecipeStep *step = &recipe->steps[at];
        bool repeats = step->kind == STEP_REPEAT || step->kind == STEP_ALLOC;
        work +=
            (repeats ? (double)step->amount.high : 1) * (1 + most_work(recipe, at + 1, step->next));
    }
    return work;
}

int fuzz_one(const uint8_t *data, size_t size) {
    Text text = text_from(data, size);
    Recipe recipe = {0};
    Error error;
    bool is_read =
        decode_text(&text, "", &error) && recipe_parse(&recipe, "fuzz.recipe", &text, &error);
    if (is_read && most_work(&recipe, 0, recipe.step_count) < MOST_WORK) {
        Trace trace;
        recipe_run(&recipe, PUBLIC_SEED, &trace, &error);
        trace_free(&trace);
    }
    free(recipe.steps);
    text_free(&text);
    free_kept_strings();
    return 0;
}
