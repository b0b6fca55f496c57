/* Makes up a practice problem. */
#include "programs/mmsim/exercise.h"

#include "common/base/random.h"
#include "common/base/text.h"
#include "programs/mmsim/problem.h"

#define REQUESTS 6

static size_t add_heap(Random *random, Text *out) {
    if (random_between(random, 1, 5) == 1) {
        text_add(out, "--buddy --pool 512");
        return 100;
    }
    size_t blocks = random_between(random, 3, 4);
    for (size_t i = 0; i < blocks; i++) {
        text_add(out, "%s%d", i == 0 ? "--free " : ",", 10 * (int)random_between(random, 3, 14));
    }
    text_add(out, " --fit %s", fit_names[random_between(random, FIT_FIRST, FIT_WORST)]);
    text_add(out, " --order %s", order_names[random_between(random, ORDER_ADDRESS, ORDER_LIFO)]);
    text_add(out, " --split %s", random_between(random, 1, 4) == 1 ? "high" : "low");
    text_add(out, " --coalesce %s", random_between(random, 1, 4) == 1 ? "off" : "on");
    return 70;
}

char *exercise_arguments(const char *seed) {
    Random random = {0};
    random_absorb(&random, seed);
    Text out = {0};
    size_t largest = add_heap(&random, &out);
    bool freed[REQUESTS + 1] = {false};
    for (size_t number = 1; number <= REQUESTS; number++) {
        /* A free is never the last step, so that a later request shows its effect. */
        size_t to_free = random_between(&random, 1, number);
        text_add(&out, " %d", 5 * (int)random_between(&random, 2, largest / 5));
        if (number >= 3 && number < REQUESTS && !freed[to_free]) {
            freed[to_free] = true;
            text_add(&out, " f%zu", to_free);
        }
    }
    return out.bytes;
}
