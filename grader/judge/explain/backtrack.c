/* Follows the blamed line back: to the lines that made its values, and the tests that led there.
 *
 * Many lines feed one store, and only two can be shown. So each step back has a length, which is
 * short where a slip is likely. figures.md says how the lengths were chosen. */
#include "judge/explain/backtrack.h"

#include <string.h>

enum {
    /* To the line that made a value. */
    TO_WRONG_POINTER = 0,
    TO_BASE = 2, /* of an address that is wrong */
    TO_WRONG_NUMBER = 5,
    TO_NUMBER = 8, /* that another number was worked out from */
    TO_OTHER_VALUE = 13,
    TO_SOUND_POINTER = 26,

    /* To a test. */
    TO_DECIDING_TEST = 1, /* the line lies under it, and should perhaps not have run */
    TO_ENCLOSING_TEST = 21,
    TO_SKIPPING_TEST = 10, /* it may have skipped the line that is missing */
    TO_PRECEDING_TEST = 25,
    TO_NEARBY_TEST = 3,

    /* To a store that was perhaps meant for another place. */
    TO_LOST_STORE = 5,

    /* What is added to a step, or to the line that it ends at. */
    A_LITTLE = 5,
    SOME = 8,
    MUCH = 14,
    FOR_NARROWING = -39
};

static void add_step(Backtrack *track, BackStep step, int length) {
    step.distance = (step.from != NULL ? step.from->distance : 0) + length;
    BackStep *known = track->steps;
    while (known < track->steps + track->count &&
           (known->made != step.made || known->writer != step.writer)) {
        known++;
    }
    if (known == track->steps + track->count && track->count < MOST_BACK_STEPS) {
        track->steps[track->count++] = step;
    } else if (known < track->steps + track->count && step.distance < known->distance) {
        *known = known->is_done ? *known : step;
    }
}

/* ---- Tests ---- */

/* The student's last test before the event, in its function or one that called it; or NULL. */
static const Event *test_before(const Evidence *evidence, const Event *event) {
    size_t depth = event->depth;
    while (event-- > evidence->start) {
        depth = smaller(depth, event->depth);
        if (event->kind == EVENT_TEST && event->depth == depth &&
            !is_in_given_helper(evidence, event)) {
            return event;
        }
    }
    return NULL;
}

static bool encloses(const Evidence *evidence, const Event *test, const Event *event) {
    while (event != NULL && event->depth > test->depth) {
        event = call_around(evidence, event);
    }
    return event != NULL && lies_under_test(evidence->code, test->site, event->site);
}

/* The last few tests before the step. `is_decided` says that the path is what went wrong. */
static void follow_tests(Backtrack *track, const BackStep *step, bool is_decided) {
    size_t enclosing = 0;
    const Event *test = step->made;
    for (size_t count = 0; count < 5 && (test = test_before(track->evidence, test)); count++) {
        int length = (is_decided ? TO_SKIPPING_TEST : TO_PRECEDING_TEST) + (count > 0 ? MUCH : 0);
        if (encloses(track->evidence, test, step->made)) {
            length = (is_decided ? TO_DECIDING_TEST : TO_ENCLOSING_TEST) + (enclosing++ ? SOME : 0);
        }
        add_step(track, (BackStep){.made = test, .from = step}, length);
    }
}

/* ---- Values ---- */

/* Whether the step's line only copied its value from another variable. */
static bool is_plain_copy(const Evidence *evidence, const BackStep *step) {
    FOR_EACH_INPUT(input, evidence, step->made) {
        if (step->use != NULL && step->use->kind != EVENT_STORE &&
            input->value == step->use->value && variable_of(evidence, input) != NULL) {
            return true;
        }
    }
    return false;
}

static bool has_wrong_input(const Evidence *evidence, const Event *event) {
    FOR_EACH_INPUT(input, evidence, event) {
        if (variable_of(evidence, input) != NULL && looks_wrong(evidence, input)) {
            return true;
        }
    }
    return false;
}

bool is_narrowed(const Evidence *evidence, const BackStep *step) {
    const Event *use = step->use;
    FOR_EACH_INPUT(input, evidence, step->made) {
        bool is_number = input->value < GIB * GIB && !holds_pointer(evidence, input);
        if (use != NULL && use->size < WORD && is_number && input->value >> 8 * use->size != 0) {
            return variable_of(evidence, use) != NULL && use->size > 1;
        }
    }
    return false;
}

static void follow_input(Backtrack *track, const BackStep *from, const Event *input, int length) {
    const Evidence *evidence = track->evidence;
    const Event *variable = variable_of(evidence, input);
    const Event *made = input->kind == EVENT_LOAD ? maker_of(evidence, input) : input;
    if (made != NULL && (made->flags & IS_PARAMETER) != 0) {
        made = call_around(evidence, made);
    }
    const Writer *writer = earlier_writer(evidence, input->address, is_static(input));
    made = made == NULL && is_static(input) && writer == NULL ? variable : made;
    if (made == NULL) {
        /* BlockInfo's heap was checked before the call, so what was written in it was right. */
        bool is_data = payload_hit(evidence, offset_of(evidence, input), 1) || is_copy(input);
        if (writer != NULL && (is_static(input) || !evidence->has_lists) && !is_data) {
            add_step(track, (BackStep){input, NULL, writer, .from = from}, length + MUCH);
        }
        return;
    }
    add_step(track, (BackStep){input, made, .from = from}, length);
    /* A test between the variable's setting and its use may have skipped a line that sets it. */
    for (const Event *test = input; variable && (test = test_before(evidence, test)) > made;) {
        if (test->depth == input->depth &&
            guards_a_change(evidence->code, test->site, variable->site)) {
            add_step(track, (BackStep){.made = test, .from = from}, length + TO_NEARBY_TEST);
        }
    }
}

static int length_to_input(const Backtrack *track, const BackStep *step, const Event *input) {
    const Evidence *evidence = track->evidence;
    const Event *product = step->use != NULL ? step->use : step->made;
    bool is_of_address =
        step < track->steps + track->first && track->diagnosis->aspect == WRONG_ADDRESS;
    bool is_pointer = holds_pointer(evidence, input);
    if (is_plain_copy(evidence, step)) {
        bool is_passed_on = input->value == product->value && looks_wrong(evidence, product);
        return is_passed_on ? TO_WRONG_POINTER + 1 : TO_OTHER_VALUE;
    }
    if (variable_of(evidence, input) == NULL && input->kind == EVENT_LOAD) {
        return TO_OTHER_VALUE;
    }
    if (looks_wrong(evidence, input)) {
        return is_pointer ? TO_WRONG_POINTER : TO_WRONG_NUMBER;
    }
    if (is_in_given_helper(evidence, step->made) || step->made->kind == EVENT_TEST) {
        return TO_OTHER_VALUE;
    }
    if (is_pointer) {
        return is_of_address && !has_wrong_input(evidence, step->made) ? TO_BASE : TO_SOUND_POINTER;
    }
    bool wants_pointer = is_of_address || (!is_copy(product) && holds_pointer(evidence, product));
    return wants_pointer ? TO_OTHER_VALUE : TO_NUMBER;
}

static void go_back_from(Backtrack *track, const BackStep *step) {
    const Evidence *evidence = track->evidence;
    FOR_EACH_INPUT(input, evidence, step->made) {
        follow_input(track, step, input, length_to_input(track, step, input));
    }
    if (!is_in_given_helper(evidence, step->made)) {
        bool is_of_path = track->diagnosis->aspect == WRONG_PATH ||
                          track->diagnosis->opening.id == ADDRESS_CAME_FROM;
        bool is_constant = input_before(evidence, step->made, step->made) == NULL;
        follow_tests(track, step, step < track->steps + track->first ? is_of_path : is_constant);
    }
}

/* ---- What bears on the blamed line, though that line did not read it ---- */

/* The next load or store of the same place, or the end of the variable's function; or NULL. */
static const Event *next_access(const Evidence *evidence, const Event *store, bool is_local) {
    for (const Event *event = store + 1; event < evidence->end; event++) {
        if ((is_access(event) && is_within(store->address, event->address, event->size)) ||
            (is_local && event->kind == EVENT_LEAVE && event->depth == store->depth)) {
            return event;
        }
    }
    return NULL;
}

static bool are_in_one_call(const Evidence *evidence, const Event *one, const Event *other) {
    return call_around(evidence, as_student_sees(evidence, one)) ==
           call_around(evidence, as_student_sees(evidence, other));
}

/* A store that achieves nothing was often meant for another place. */
static void weigh_store(Backtrack *track, const Event *store) {
    const Evidence *evidence = track->evidence;
    const Event *variable = variable_of(evidence, store);
    bool is_local = variable != NULL && !is_static(store);
    bool is_in_heap = points_into_heap(evidence, store->address) && !is_copy(store);
    const Event *next = next_access(evidence, store, is_local);
    BackStep step = {store, .made = store};
    if (is_local && variable < store && (next == NULL || next->kind != EVENT_LOAD) &&
        !token_is(token_at_site(evidence->code, store->site), ";")) {
        add_step(track, step, 0);
    } else if (is_in_heap && !evidence->has_lists && next != NULL && next->kind == EVENT_STORE &&
               are_in_one_call(evidence, store, next)) {
        add_step(track, step, TO_LOST_STORE);
    }
}

/* A test, or the setting of a variable, that read a huge size, the stale rover, or the block that
 * is still listed. */
static void weigh_reader(Backtrack *track, const Event *event) {
    const Evidence *evidence = track->evidence;
    const Message *missing = &track->diagnosis->missing;
    const char *rover = evidence->earlier.variable;
    bool is_test = event->kind == EVENT_TEST;
    FOR_EACH_INPUT(input, evidence, event) {
        bool is_huge = input->value == evidence->request.size &&
                       input->value > evidence->judge->config->heap_limit;
        bool is_rover = is_test && rover != NULL && is_static(input) &&
                        strcmp(name_in_words(evidence, input), rover) == 0;
        bool is_of_block =
            !is_test && missing->id == DID_NOT_UNLIST &&
            is_within(input->value - evidence->heap.base, missing->numbers[0], WORD + 1);
        if (is_huge || is_rover || is_of_block) {
            add_step(track, (BackStep){is_test ? NULL : event, .made = event}, TO_NEARBY_TEST);
        }
    }
}

static void weigh_event(Backtrack *track, const Event *event) {
    const Evidence *evidence = track->evidence;
    const Diagnosis *diagnosis = track->diagnosis;
    const Event *blamed = as_student_sees(evidence, diagnosis->event);
    bool is_left_out = diagnosis->missing.id != NO_MESSAGE ||
                       diagnosis->opening.id == STUCK_IN_LOOP ||
                       diagnosis->opening.id == LEFT_THEM_APART;
    if (event->kind == EVENT_TEST || variable_of(evidence, event) != NULL) {
        weigh_reader(track, event);
    }
    if (event->kind == EVENT_STORE) {
        weigh_store(track, event);
    } else if (event > blamed && (is_left_out || encloses(evidence, blamed, event))) {
        add_step(track, (BackStep){.made = event},
                 TO_NEARBY_TEST + (are_in_one_call(evidence, event, blamed) ? 0 : MUCH));
    }
}

static void add_circumstances(Backtrack *track) {
    const Evidence *evidence = track->evidence;
    const Event *blamed = track->diagnosis->event;
    Fault fault = evidence->failure.fault;
    bool is_past_break = heap_is_near(&evidence->heap, blamed->address) &&
                         offset_of(evidence, blamed) >= evidence->heap.size;
    bool is_of_growth = is_past_break || fault == FAULT_END_MARKER || fault == FAULT_MISALIGNED ||
                        track->diagnosis->cause.id == RUNS_OFF_THE_HEAP;
    /* In a long call, only the end is searched. */
    const Event *event = evidence->end - smaller(evidence->recording.count, MAX_EVENTS / 8);
    for (; event < evidence->end && track->count < MOST_BACK_STEPS / 4; event++) {
        if (event->kind == EVENT_GROW && is_of_growth) {
            bool is_passed_on = is_plain_copy(evidence, &(BackStep){event, .made = event});
            follow_input(track, NULL, event, is_passed_on ? SOME : 0);
        } else if ((event->kind == EVENT_TEST || event->kind == EVENT_STORE) &&
                   !is_in_given_helper(evidence, event)) {
            weigh_event(track, event);
        }
    }
    const Event *end = outermost_return(evidence);
    bool gave_null = fault == FAULT_NULL_RESULT || fault == FAULT_OUT_OF_MEMORY;
    if (gave_null && end != NULL && end->kind == EVENT_VARIABLE && blamed->kind != EVENT_GROW) {
        follow_input(track, NULL, end, 0);
    }
}

/* ---- What a line itself adds to its distance ---- */

/* A line that only passes a value on is seldom the slip. Nor is a test for NULL that went well. */
static int length_of_line(const Backtrack *track, const BackStep *step) {
    const Evidence *evidence = track->evidence;
    const Event *made = step->made;
    bool passes_wrong_on = has_wrong_input(evidence, made);
    bool has_number = false;
    size_t input_count = 0;
    FOR_EACH_INPUT(input, evidence, made) {
        has_number |= !holds_pointer(evidence, input);
        input_count++;
    }
    int length = made == track->diagnosis->event ? MUCH : 0;
    if (made->kind == EVENT_TEST) {
        Fault fault = evidence->failure.fault;
        bool is_about_null = fault == FAULT_NULL_RESULT || fault == FAULT_NULL_POINTER ||
                             track->diagnosis->missing.id == DID_NOT_COPY;
        length += !has_number && input_count == 1 && !is_about_null ? MUCH : 0;
        length += token_is(token_at_site(evidence->code, made->site), "if") ? 0 : A_LITTLE;
        return length + (passes_wrong_on ? A_LITTLE : 0) - (made->value == 0 ? A_LITTLE : 0);
    }
    length += !is_plain_copy(evidence, step) ? 0 : passes_wrong_on ? MUCH : A_LITTLE;
    length += made->kind == EVENT_VARIABLE ? SOME : 0;
    return length + (is_narrowed(evidence, step) ? FOR_NARROWING : 0);
}

void backtrack(Backtrack *track) {
    const Event *blamed = track->diagnosis->event;
    add_step(track, (BackStep){.made = as_student_sees(track->evidence, blamed)}, 0);
    if (is_access(blamed)) {
        add_step(track, (BackStep){blamed, .made = blamed}, 0);
    }
    track->first = track->count;
    add_circumstances(track);
    for (size_t done = 0; done < track->count; done++) {
        BackStep *nearest = track->steps;
        for (BackStep *step = track->steps; step < track->steps + track->count; step++) {
            if (!step->is_done && (nearest->is_done || step->distance < nearest->distance)) {
                nearest = step;
            }
        }
        nearest->is_done = true;
        nearest->rank = nearest->distance + (nearest->made ? length_of_line(track, nearest) : 0);
        if (nearest->made != NULL && nearest->made->depth > 0) {
            go_back_from(track, nearest);
        }
    }
}
