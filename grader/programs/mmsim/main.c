/* mmsim: free-list exercises on paper-sized heaps. */
#include <stdio.h>
#include <stdlib.h>

#include "common/input/lines.h"
#include "programs/mmsim/exercise.h"
#include "programs/mmsim/show.h"

static Problem problem;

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
    free(arguments);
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
        Outcome outcome;
        if (step.action == STEP_ALLOCATE) {
            outcome = paper_allocate(paper, step.value, step.number);
        } else if (step.action == STEP_FREE_REQUEST) {
            outcome = paper_free(paper, step.value, 0);
        } else {
            outcome = paper_free(paper, 0, step.value);
        }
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
        text_free(&json.text);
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
