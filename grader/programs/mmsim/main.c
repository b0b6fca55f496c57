/* mmsim: free-list exercises on paper-sized heaps. */
#include <stdio.h>
#include <string.h>

#include "common/base/memory.h"
#include "common/base/random.h"
#include "common/input/lines.h"
#include "programs/mmsim/show.h"

#define REQUESTS 6 /* in an exercise */

static Problem problem;

static void add_choice(Text *out, const char *option, const char *word) {
    if (strstr(text_string(&problem.choices), option) == NULL) {
        text_add(out, " %s %s", option, word);
    }
}

/* Makes up a heap, and what is open of the policy. Returns the largest request that suits them. */
static size_t add_heap(Random *random, Text *out) {
    const Policy *policy = &problem.paper.policy;
    if (random_between(random, 1, 5) == 1 && problem.choices.length == 0) {
        text_add(out, "--buddy --pool 512");
        return 100;
    }
    size_t blocks = random_between(random, 3, 4);
    for (size_t i = 0; i < blocks; i++) {
        size_t size =
            round_up(10 * random_between(random, 3, 14) + policy->header, policy->alignment);
        text_add(out, "%s%zu", i == 0 ? "--free " : ",", size - policy->header);
    }
    add_choice(out, "--fit", fit_names[random_between(random, FIT_FIRST, FIT_WORST)]);
    add_choice(out, "--order", order_names[random_between(random, ORDER_ADDRESS, ORDER_LIFO)]);
    add_choice(out, "--split", random_between(random, 1, 4) == 1 ? "high" : "low");
    add_choice(out, "--coalesce", random_between(random, 1, 4) == 1 ? "off" : "on");
    text_add(out, "%s", text_string(&problem.choices));
    return 70;
}

/* Makes up a practice problem, as mmsim's arguments. */
static char *exercise_arguments(const char *seed) {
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

static void read_exercise(void) {
    char *arguments = exercise_arguments(problem.exercise);
    if (!problem.json) {
        printf("The exercise is: mmsim %s\n\n", arguments);
    }
    char *words[64] = {"mmsim"};
    int count = 1;
    for (char *rest = arguments; (words[count] = next_word(&rest)) != NULL;) {
        count++;
    }
    problem.exercise = NULL;
    problem_read(&problem, count, words);
}

static void ask(void) {
    printf("\n");
    for (size_t i = 0; i < problem.step_count; i++) {
        show_step(problem.steps[i], NULL);
    }
    printf("\nFor each request, give its address and how many blocks are searched, or say that\n"
           "it fails. Write down the free list after each step. Check with --answers.\n");
}

/* Draws each step, unless there is JSON to add it to. */
static void work_through(Json *json) {
    Paper *paper = &problem.paper;
    for (size_t i = 0; i < problem.step_count; i++) {
        Step step = problem.steps[i];
        Outcome outcome = paper_take_step(paper, step);
        if (json != NULL) {
            add_step_as_json(json, step, &outcome, paper);
        } else {
            printf("\n");
            show_step(step, &outcome);
            show_heap(paper);
        }
    }
}

int main(int argc, char **argv) {
    problem_read(&problem, argc, argv);
    bool only_asks = problem.exercise != NULL && !problem.answers;
    if (problem.exercise != NULL) {
        read_exercise();
    }
    if (problem.json) {
        Json json = {.on_one_line = true};
        json_open(&json, NULL, '{');
        json_open(&json, "steps", '[');
        work_through(&json);
        json_close(&json, ']');
        json_close(&json, '}');
        fputs(json.text.bytes, stdout);
        return 0;
    }
    show_policy(&problem.paper.policy);
    printf("\nAt the start\n");
    show_heap(&problem.paper);
    if (only_asks) {
        ask();
    } else {
        work_through(NULL);
    }
    return 0;
}
