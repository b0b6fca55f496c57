#include "mdriver/report/internal.h"

#include <stdio.h>

size_t count_situations(const Grading *grading, TraceVerdict verdict) {
    const SituationResults *all = &grading->found.situations;
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        count += all->results[i].shown.verdict == verdict;
    }
    return count;
}

static void print_situation(const SituationResult *result) {
    const Situation *situation = result->situation;
    printf("  ");
    if (result->mark.is_unwritten) {
        print_label(COLOUR_YELLOW, "to do ");
    } else if (result->shown.verdict == TRACE_SKIPPED) {
        print_label(COLOUR_YELLOW, "unseen");
    } else if (result->shown.verdict == TRACE_FAILED) {
        print_label(COLOUR_RED, "FAIL  ");
    } else if (result->mark.wastes) {
        print_label(COLOUR_YELLOW, "wastes");
    } else if (result->mark.misses_policy) {
        print_label(COLOUR_YELLOW, "policy");
    } else {
        print_label(COLOUR_GREEN, "pass  ");
    }
    printf("  %-21s %s\n", situation->name, situation->title);
}

void print_situation_totals(const Grading *grading) {
    const SituationResults *all = &grading->found.situations;
    Text line = {0};
    size_t cases = 0;
    bool passes = true;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->situation->extra != EXTRA_NONE) {
            break;
        }
        cases += one->mark.cases;
        passes &= one->shown.verdict == TRACE_PASSED;
        if (one + 1 < all->results + all->count &&
            one[1].situation->function == one->situation->function) {
            continue;
        }
        if (passes) {
            text_add(&line, line.length > 0 ? ", %s %zu" : "%s passes %zu cases",
                     situation_function(one->situation), cases);
        }
        cases = 0;
        passes = true;
    }
    if (line.length > 0 && grading->verdict == VERDICT_PASS) {
        print_paragraph(2, "%s.", line.bytes);
    }
    text_free(&line);
}

static void print_lacking_habits(unsigned lacking) {
    if ((lacking & HABIT_REUSE) != 0) {
        print_paragraph(2, "Free memory is never used again: a block that was freed did not serve "
                           "the next request of the same size.");
        return;
    }
    if ((lacking & HABIT_SPLIT) != 0) {
        print_paragraph(2, "Blocks are never split: one large free block did not serve several "
                           "small requests.");
    }
    if ((lacking & HABIT_MERGE) != 0) {
        print_paragraph(2, "Free blocks are never merged: many free neighbours did not serve one "
                           "large request.");
    }
}

static void print_doubts(const SituationResults *all) {
    Text names = {0};
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->mark.is_doubtful && !one->mark.is_unwritten) {
            text_add(&names, "%s%s", names.length > 0 ? ", " : "", one->situation->name);
        }
    }
    if (names.length > 0) {
        print_paragraph(2,
                        "In doubt: %s. The grader had to mend the heaps for these, and your code "
                        "may rely on something that it could not mend, such as a static variable. "
                        "Fix the other failures first.",
                        names.bytes);
        printf("\n");
    }
    text_free(&names);
}

const SituationResult *first_policy_miss(const Grading *grading) {
    const SituationResults *all = &grading->found.situations;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->policy_miss.length > 0) {
            return one;
        }
    }
    return NULL;
}

/* A failure matters more, so this waits until there is none. */
static void print_policy_miss(const Grading *grading) {
    const SituationResult *miss = first_policy_miss(grading);
    if (miss == NULL || grading->verdict != VERDICT_PASS) {
        return;
    }
    print_paragraph(2, "%s is correct, but earns only half. %s", miss->situation->name,
                    miss->policy_miss.bytes);
    print_command(grading, &miss->shown, "See the heap:", "view", NULL);
    printf("\n");
}

void print_situations(const Grading *grading, bool in_short) {
    const SituationResults *all = &grading->found.situations;
    if (all->count == 0) {
        return;
    }
    bool all_pass = count_situations(grading, TRACE_PASSED) == all->count && all->lacking == 0 &&
                    first_policy_miss(grading) == NULL;
    if (!in_short || !all_pass) {
        for (size_t i = 0; i < all->count; i++) {
            print_situation(&all->results[i]);
        }
        printf("\n");
    }
    print_policy_miss(grading);
    print_doubts(all);
    if (all->merges_with != MERGES_WITH_EITHER) {
        bool with_preceding = all->merges_with == MERGES_WITH_PRECEDING;
        print_paragraph(2,
                        "A freed block is merged with the %s block only. Merging it with the %s "
                        "one too would waste less.",
                        with_preceding ? "preceding" : "following",
                        with_preceding ? "following" : "preceding");
        printf("\n");
    }
    if (all->lacking != 0) {
        print_lacking_habits(all->lacking);
        printf("\n");
    }
}
