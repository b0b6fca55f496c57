/* Finds where a call that never returned was stuck. */
#include "judge/explain/diagnosis.h"

/* Looks at one whole turn of the loop. */
static Message diagnose_loop(const Evidence *evidence, const Event *from, const Event *to) {
    for (const Event *event = from; event < to; event++) {
        bool is_a_change = event->kind == EVENT_STORE && bits_changed(event) != 0;
        /* A helper's variables start afresh in each turn. */
        bool outlives_turn = event->depth == from->depth || is_static(event);
        bool changes_variable = is_a_change && outlives_turn && variable_of(evidence, event);
        bool changes_heap = is_a_change && points_into_heap(evidence, event->address);
        if (changes_variable || changes_heap || event->kind == EVENT_GROW) {
            return NO_CAUSE;
        }
    }
    return MESSAGE(LOOP_STANDS_STILL);
}

/* The loop is in the outermost function that still runs statements at the end, from its first. */
bool find_loop(const Evidence *evidence, Diagnosis *diagnosis) {
    if (evidence->failure.fault != FAULT_HANG || evidence->recording.count < MAX_EVENTS / 4) {
        return false;
    }
    const Event *top = NULL;
    const Event *turn_before = NULL;
    for (const Event *line = evidence->end - MAX_EVENTS / 8; line + 1 < evidence->end; line++) {
        if (line->kind != EVENT_LINE) {
            continue;
        }
        bool is_higher = top == NULL || line->depth < top->depth ||
                         (line->depth == top->depth && line->site <= top->site);
        if (is_higher) {
            turn_before = top != NULL && top->site == line->site ? top : NULL;
            top = line;
        }
    }
    return turn_before != NULL && found_event(diagnosis, top, WRONG_PATH, STUCK_IN_LOOP,
                                              diagnose_loop(evidence, turn_before, top));
}
