/* Works out each situation's credit, from the table alone. Nothing here runs an
 * allocator, or reads a heap. */
#include "judge/mark/table.h"

#include "judge/heap/nearest.h"

/* What a failing case earns if all its steps were done. */
#define CREDIT_FOR_ALL_STEPS (2.0 / 3)

/* The most that a situation earns under a policy, unless every case is seen to keep it. */
#define MOST_WITHOUT_POLICY 0.5

/* mm_realloc answers for these even if the other two functions get them wrong too. */
#define NEVER_EXCUSED (STEP_COPY | STEP_RETURN | STEP_UNSEEN)

unsigned table_lacking_habits(const Table *table) {
    unsigned chances = 0;
    unsigned shown = table->habits_seen;
    for (size_t i = 0; i < table->count; i++) {
        chances |= table->cases[i].is_doubtful ? 0 : table->cases[i].chances;
        shown |= table->cases[i].habits;
    }
    return chances & ~shown;
}

/* Doubtful cases count only in a situation that has no others. */
static void find_doubtful_situations(const Table *table, Mark marks[]) {
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        marks[id] = (Mark){.is_doubtful = true};
    }
    for (size_t i = 0; i < table->count; i++) {
        marks[table->cases[i].situation].is_doubtful &= table->cases[i].is_doubtful;
    }
}

static bool counts_for(const Case *one, const Mark marks[], RequestKind function) {
    bool is_left_out = one->is_doubtful && !marks[one->situation].is_doubtful;
    return situations[one->situation].function == function && !is_left_out;
}

/* Adds a case to its situation, whose `credit` is a sum for now. */
static void add_case(Mark *mark, const Case *one, unsigned excused, bool trusts_indirect) {
    bool has_begun = one->due != 0 || one->did_nothing;
    unsigned missed = has_begun ? one->missed & ~excused : one->missed;
    bool is_not_believed = one->is_indirect && !trusts_indirect;
    bool passed = one->passed || missed == 0 || is_not_believed;
    mark->cases++;
    mark->misses_policy |= one->misses_policy;
    if (passed) {
        mark->credit += 1;
    } else {
        mark->failed++;
        mark->credit += CREDIT_FOR_ALL_STEPS * share_done(one->due, missed, one->misplaced);
    }

    /* The plainest failure is shown. While there is none, the plainest pass is. */
    bool is_first_failure = !passed && mark->failed == 1;
    if (mark->shown == NULL || is_first_failure) {
        mark->shown = one;
    }
    bool may_be_shown = !passed || mark->failed == 0;
    if (may_be_shown && one->complexity < mark->shown->complexity) {
        mark->shown = one;
    }
}

/* A failing case's choice cannot be checked, and failing must not pay better than a miss. */
static double mean_credit(const Mark *mark, bool is_under_policy) {
    double mean = mark->credit / (double)mark->cases;
    bool may_miss_policy = mark->misses_policy || (is_under_policy && mark->failed > 0);
    if (may_miss_policy && mean > MOST_WITHOUT_POLICY) {
        return MOST_WITHOUT_POLICY;
    }
    return mean;
}

/* Turns the sums into means. A situation without cases earns the mean of its function's others. */
static void finish_function(const Table *table, Mark marks[], RequestKind function,
                            unsigned lacking, bool never_did_anything) {
    bool is_under_policy = table->has_policy && function != REQUEST_REALLOC;
    double sum = 0;
    size_t reached = 0;
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        if (situations[id].function == function && marks[id].cases > 0) {
            marks[id].credit = mean_credit(&marks[id], is_under_policy);
            sum += marks[id].credit;
            reached++;
        }
    }
    for (SituationId id = 0; id < SITUATION_COUNT; id++) {
        Mark *mark = &marks[id];
        if (situations[id].function != function) {
            continue;
        }
        mark->is_doubtful &= mark->failed > 0;
        mark->is_unwritten = reached > 0 && never_did_anything;
        mark->wastes = (situations[id].habits & lacking) != 0;
        if (mark->wastes) {
            mark->credit = 0;
        } else if (mark->cases == 0 && reached > 0) {
            mark->credit = sum / (double)reached;
        }
    }
}

/* A follow-up calls mm_malloc and mm_free. If one of them is seen to fail, that may be why. */
static bool another_function_fails(const Table *table, RequestKind function) {
    for (size_t i = 0; i < table->count; i++) {
        const Case *one = &table->cases[i];
        RequestKind other = situations[one->situation].function;
        bool is_evidence = !one->is_indirect || function == REQUEST_REALLOC;
        bool is_of_the_other = other != function && other != REQUEST_REALLOC;
        if (!one->passed && is_evidence && is_of_the_other) {
            return true;
        }
    }
    return false;
}

/* Returns the steps that this function gets wrong. */
static unsigned mark_function(const Table *table, Mark marks[], RequestKind function,
                              unsigned excused, unsigned lacking) {
    unsigned missed = 0;
    bool trusts_indirect = !another_function_fails(table, function);
    bool never_did_anything = true;
    for (size_t i = 0; i < table->count; i++) {
        const Case *one = &table->cases[i];
        if (counts_for(one, marks, function)) {
            add_case(&marks[one->situation], one, excused, trusts_indirect);
            missed |= one->missed;
            never_did_anything &= !one->passed && one->did_nothing;
        }
    }
    finish_function(table, marks, function, lacking, never_did_anything);
    return missed;
}

void table_mark(const Table *table, unsigned probed, Mark marks[SITUATION_COUNT]) {
    find_doubtful_situations(table, marks);
    /* The cases show whose habit is missing. The probes do not, so theirs count against all. */
    unsigned lacking = table_lacking_habits(table);
    unsigned of_malloc = probed | (lacking & (HABIT_REUSE | HABIT_SPLIT));
    unsigned of_free = probed | (lacking & HABIT_MERGE);
    unsigned missed = mark_function(table, marks, REQUEST_MALLOC, 0, of_malloc) |
                      mark_function(table, marks, REQUEST_FREE, 0, of_free);
    /* A moving mm_realloc calls the other two. What they get wrong is not its mistake. */
    mark_function(table, marks, REQUEST_REALLOC, missed & ~(unsigned)NEVER_EXCUSED, probed);
}
