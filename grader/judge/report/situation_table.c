/* Prints the table of situations, and the notes under it. */

#include <string.h>

#include "judge/report/report.h"

#define NAME_COLUMN 10
#define NAME_WIDTH 21

size_t count_situations(const Grading *grading, TraceVerdict verdict) {
    const SituationResults *all = &grading->found.situations;
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (all->results[i].shown.verdict == verdict) {
            count++;
        }
    }
    return count;
}

/* ---- The rows ---- */

/* The worst comes first. */
typedef enum {
    ROW_FAIL,
    ROW_TO_DO,
    ROW_POLICY,
    ROW_WASTES,
    ROW_UNSEEN,
    ROW_PASS,
    ROW_KIND_COUNT
} RowKind;

static const struct {
    const char *label;
    Colour colour;
} row_kinds[ROW_KIND_COUNT] = {{"FAIL", COLOUR_RED},      {"to do", COLOUR_YELLOW},
                               {"policy", COLOUR_YELLOW}, {"wastes", COLOUR_YELLOW},
                               {"unseen", COLOUR_YELLOW}, {"pass", COLOUR_GREEN}};

/* The situations of one function, which follow each other in the table. */
typedef struct {
    const char *function;
    const SituationResult *first, *end;
    size_t counts[ROW_KIND_COUNT];
} RowGroup;

static RowKind row_kind(const SituationResult *result) {
    if (result->mark.is_unwritten) {
        return ROW_TO_DO;
    }
    if (result->shown.verdict == TRACE_SKIPPED) {
        return ROW_UNSEEN;
    }
    if (result->shown.verdict == TRACE_FAILED) {
        return ROW_FAIL;
    }
    if (result->mark.wastes) {
        return ROW_WASTES;
    }
    return result->mark.misses_policy ? ROW_POLICY : ROW_PASS;
}

const char *situation_label(const SituationResult *result) {
    return row_kinds[row_kind(result)].label;
}

/* It is empty once `first` is past the last situation. */
static RowGroup group_from(const SituationResults *all, const SituationResult *first) {
    RowGroup group = {.first = first, .end = first};
    for (; group.end < all->results + all->count; group.end++) {
        group.function = situation_function(first->situation);
        if (strcmp(situation_function(group.end->situation), group.function) != 0) {
            break;
        }
        group.counts[row_kind(group.end)]++;
    }
    return group;
}

static size_t group_size(const RowGroup *group) {
    return (size_t)(group->end - group->first);
}

static void print_row_label(RowKind kind) {
    const char *label = row_kinds[kind].label;
    say("  ");
    print_label(row_kinds[kind].colour, label);
    say("%*s", NAME_COLUMN - 2 - (int)strlen(label), "");
}

static void print_situation(const SituationResult *result) {
    print_row_label(row_kind(result));
    say("%-*s %s\n", NAME_WIDTH, result->situation->name, result->situation->title);
}

static void print_count(const RowGroup *group, RowKind worst) {
    /* As in the last line, one that is correct passes, even if it earns less. */
    size_t passes = group->counts[ROW_PASS] + group->counts[ROW_WASTES] + group->counts[ROW_POLICY];
    print_row_label(worst);
    say("%-*s %zu of %zu situation%s pass\n", NAME_WIDTH, group->function, passes,
        group_size(group), plural(group_size(group)));
}

static void print_passes(const RowGroup *group) {
    size_t passes = group->counts[ROW_PASS];
    if (passes > 0) {
        print_row_label(ROW_PASS);
        say("%-*s %zu other situation%s\n", NAME_WIDTH, group->function, passes, plural(passes));
    }
}

static void print_rows(const RowGroup *group) {
    for (const SituationResult *one = group->first; one < group->end; one++) {
        if (row_kind(one) != ROW_PASS) {
            print_situation(one);
        }
    }
}

static void print_names(const RowGroup *group, RowKind kind) {
    Text names = {0};
    for (const SituationResult *one = group->first; one < group->end; one++) {
        if (row_kind(one) == kind) {
            text_add(&names, "%s%s", names.length > 0 ? ", " : "", one->situation->name);
        }
    }
    if (names.length > 0) {
        print_row_label(kind);
        print_hanging(NAME_COLUMN, text_keep(&names));
    }
}

static void print_folded(const RowGroup *group, Brevity brevity) {
    RowKind worst = ROW_FAIL;
    while (group->counts[worst] == 0) {
        worst++;
    }
    bool are_alike = group->counts[worst] == group_size(group);
    bool is_unwritten = are_alike && worst == ROW_TO_DO;
    bool saves_room = is_unwritten && brevity >= BRIEF_LIST_NAMES;
    if (worst == ROW_PASS || saves_room || brevity >= BRIEF_COUNT_ONLY) {
        print_count(group, worst);
        return;
    }
    if (brevity >= BRIEF_LIST_NAMES) {
        for (RowKind kind = 0; kind < ROW_PASS; kind++) {
            print_names(group, kind);
        }
    } else {
        print_rows(group);
    }
    print_passes(group);
}

void print_situations(const Grading *grading, Brevity brevity) {
    const SituationResults *all = &grading->found.situations;
    if (brevity == BRIEF_NOT_AT_ALL || all->count == 1) {
        for (size_t i = 0; i < all->count; i++) {
            print_situation(&all->results[i]);
        }
        return;
    }
    for (RowGroup group = group_from(all, all->results); group_size(&group) > 0;
         group = group_from(all, group.end)) {
        print_folded(&group, brevity);
    }
}

bool every_situation_is_right(const Grading *grading) {
    const SituationResults *all = &grading->found.situations;
    bool all_pass = count_situations(grading, TRACE_PASSED) == all->count;
    return all_pass && all->lacking == 0 && first_policy_miss(grading) == NULL;
}

/* Returns 0 unless the group's situations all pass. The optional parts do not count. */
static size_t cases_passed(const RowGroup *group) {
    size_t cases = 0;
    for (const SituationResult *one = group->first; one < group->end; one++) {
        if (one->situation->optional_part != OPTIONAL_NONE) {
            continue;
        }
        if (one->shown.verdict != TRACE_PASSED) {
            return 0;
        }
        cases += one->mark.cases;
    }
    return cases;
}

void print_situation_totals(const Grading *grading) {
    const SituationResults *all = &grading->found.situations;
    Text line = {0};
    for (RowGroup group = group_from(all, all->results); group_size(&group) > 0;
         group = group_from(all, group.end)) {
        size_t cases = cases_passed(&group);
        if (cases > 0) {
            text_add(&line, line.length > 0 ? ", %s %zu" : "%s passes %zu cases", group.function,
                     cases);
        }
    }
    if (line.length > 0) {
        print_paragraph(2, "%s.", text_keep(&line));
    }
}

/* ---- The notes ---- */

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

static void print_doubts(const SituationResults *all, Brevity brevity) {
    Text names = {0};
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (one->mark.is_doubtful && !one->mark.is_unwritten) {
            text_add(&names, "%s%s", names.length > 0 ? ", " : "", one->situation->name);
        }
    }
    if (names.length > 0 && all->count > 1 && brevity >= BRIEF_COUNT_ONLY) {
        say("  Some rows are in doubt: they may fail only because of the failure below.\n");
    } else if (names.length > 0) {
        print_paragraph(2,
                        "In doubt: %s. The grader had to mend the heaps for these, and your code "
                        "may rely on something that it could not mend, such as a static variable. "
                        "Fix the other failures first.",
                        names.bytes);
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
    print_command(grading, &miss->shown, "see the heap", "view", NULL);
    say("\n");
}

static void print_one_sided_merging(MergesWith merges_with) {
    if (merges_with == MERGES_WITH_EITHER) {
        return;
    }
    bool with_preceding = merges_with == MERGES_WITH_PRECEDING;
    print_paragraph(2,
                    "A freed block is merged with the %s block only. Merging it with the %s one "
                    "too would waste less.",
                    with_preceding ? "preceding" : "following",
                    with_preceding ? "following" : "preceding");
}

void print_situation_notes(const Grading *grading, Brevity brevity) {
    const SituationResults *all = &grading->found.situations;
    print_policy_miss(grading);
    print_doubts(all, brevity);
    /* What is only wasteful can wait until the failure is fixed. */
    if (brevity < BRIEF_COUNT_ONLY) {
        print_one_sided_merging(all->merges_with);
        print_lacking_habits(all->lacking);
    }
}
