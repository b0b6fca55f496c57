/* Chooses the lines that are shown beside the blamed one, and says what each did. All that is said
 * is a fact of the recording. */
#include "judge/explain/backtrack.h"

enum {
    MOST_VALUES = 3,
    HIGHEST_RANK = 24 /* A line that ranks higher is too seldom the slip to be worth reading. */
};

/* A variable that is too narrow for its value is wrong where it is declared. */
static const Event *event_shown(const Evidence *evidence, const BackStep *step) {
    const Event *variable = step->use != NULL ? variable_of(evidence, step->use) : NULL;
    if (variable != NULL && step->made != NULL && is_narrowed(evidence, step) &&
        (variable->flags & IS_RESULT) == 0) {
        return variable;
    }
    bool is_odd_store =
        step->use == step->made && step->use->kind == EVENT_STORE && step->distance > 0;
    return is_odd_store ? as_student_sees(evidence, step->made) : step->made;
}

/* Where the student would see the step. Its line is 0 if there is nothing to show. */
static SourcePlace place_of(const Evidence *evidence, const BackStep *step) {
    if (step->made != NULL) {
        const Event *event = event_shown(evidence, step);
        bool is_shown = (step->made->depth > 0 || is_static(step->made)) &&
                        !is_in_given_helper(evidence, event);
        return is_shown ? place_at(evidence->code, event->site) : (SourcePlace){0};
    }
    for (size_t i = 0; i < COUNT_OF(step->writer->sites); i++) {
        const Function *function = function_at(evidence->code, step->writer->sites[i]);
        if (!function->is_given && !function->is_short) {
            return place_at(evidence->code, step->writer->sites[i]);
        }
    }
    return (SourcePlace){0};
}

static bool is_quoted(const Explanation *out, unsigned line) {
    return line == out->calls.places[0].line || is_an_origin(out, line);
}

/* For a step that follows a value. */
static void say_origin(const Evidence *evidence, const BackStep *step, const ValueOrigin *origin,
                       bool is_indirect, Text *words) {
    const Event *use = step->use;
    if (use->kind == EVENT_STORE) {
        text_add(words, "This sets %s to %s:", origin->name, origin->value);
        return;
    }
    text_add(words, is_indirect ? "Further back, %s" : "%s", origin->name);
    if (use->kind != EVENT_LOAD) {
        text_add(words, " %s %s, here:", use->kind == EVENT_GROW ? "was given" : "returned",
                 origin->value);
    } else if (use == step->made) {
        text_add(words, " is %s. It was read here:", origin->value);
    } else if (step->writer != NULL) {
        text_add(words, " is %s. Request %zu set it here:", origin->value, origin->op);
    } else if (event_shown(evidence, step) != step->made) {
        text_add(words, " is %s. It holds only %zu bits:", origin->value, (size_t)(8 * use->size));
    } else {
        const char *deed = step->made->kind == EVENT_ENTER ? "passed" : "set";
        text_add(words, " is %s. It was %s here:", origin->value,
                 step->made->kind == EVENT_VARIABLE ? "declared" : deed);
    }
    if (starts_with(words->bytes, "the ")) {
        words->bytes[0] = 'T';
    }
}

static void add_origin(const Evidence *evidence, const BackStep *step, Explanation *out) {
    ValueOrigin origin = {.name = "",
                          .place = place_of(evidence, step),
                          .op = step->writer != NULL ? step->writer->request : evidence->op};
    if (step->use == NULL) {
        origin.value = step->made->value != 0 ? "true" : "false";
        text_add(&origin.words, "On the way, this test was %s:", origin.value);
    } else {
        origin.name = name_in_words(evidence, step->use);
        origin.value = value_in_words(evidence, step->use);
        const Event *reader = step->from != NULL ? step->from->made : NULL;
        bool is_indirect =
            reader != NULL && !is_quoted(out, place_at(evidence->code, reader->site).line);
        say_origin(evidence, step, &origin, is_indirect, &origin.words);
    }
    origin.time = step->made != NULL ? (size_t)(step->made - evidence->start) : MAX_EVENTS;
    out->origins[out->origin_count++] = origin;
}

/* The smallest size of a block is a macro, and no line that runs is wrong about it. */
static void add_constant(const Backtrack *track, Explanation *out) {
    const Evidence *evidence = track->evidence;
    size_t size = track->diagnosis->cause.numbers[0];
    for (const BackStep *step = track->steps; step < track->steps + track->count; step++) {
        Token name = step->made != NULL ? constant_named(evidence->code, step->made->site, size)
                                        : (Token){0};
        if (name.length > 0 && out->origin_count == 0) {
            ValueOrigin origin = {format("%.*s", (int)name.length, name.start), format("%zu", size),
                                  .op = evidence->op};
            origin.place.line = line_number(evidence->judge->submission->source.bytes, name.start);
            text_add(&origin.words, "%s is %zu. It is defined here:", origin.name, size);
            out->origins[out->origin_count++] = origin;
        }
    }
}

/* The variables and the words that a line read, in their order. */
static void list_values(const Evidence *evidence, const Event *event, Text *values) {
    const Event *shown[MOST_VALUES];
    size_t count = 0;
    FOR_EACH_INPUT(input, evidence, event) {
        bool is_new = input->kind == EVENT_LOAD && !is_copy(input) && count < MOST_VALUES;
        for (size_t i = 0; i < count; i++) {
            is_new &= shown[i]->address != input->address;
        }
        if (is_new) {
            shown[count++] = input;
        }
    }
    for (size_t i = count; i-- > 0;) {
        text_add(values, "%s%s is %s%s", i + 1 == count ? "There, " : (i == 0 ? "and " : ""),
                 name_in_words(evidence, shown[i]), value_in_words(evidence, shown[i]),
                 i > 0 ? ", " : ".");
    }
}

/* The step that ranks lowest, of those on another line than `other`. NULL if there is none. */
static const BackStep *best_step(const Backtrack *track, const Explanation *out, unsigned other) {
    const BackStep *best = NULL;
    for (const BackStep *step = track->steps + 1; step < track->steps + track->count; step++) {
        if (step->rank > HIGHEST_RANK || (best != NULL && step->rank >= best->rank)) {
            continue;
        }
        unsigned line = place_of(track->evidence, step).line;
        best = line != 0 && line != other && !is_quoted(out, line) ? step : best;
    }
    return best;
}

void find_origins(const Evidence *evidence, const Diagnosis *diagnosis, Explanation *out) {
    Backtrack *track = &(Backtrack){.evidence = evidence, .diagnosis = diagnosis};
    backtrack(track);
    if (out->is_of_tiny_block) {
        add_constant(track, out);
    }
    const BackStep *chosen[MAX_ORIGINS] = {best_step(track, out, 0)};
    if (chosen[0] != NULL && out->origin_count == 0) {
        chosen[1] = best_step(track, out, place_of(evidence, chosen[0]).line);
    }
    /* A line that makes a wrong pointer out of sound values is the answer. */
    if (chosen[1] != NULL && chosen[1]->from == chosen[0] && chosen[1]->use != NULL &&
        chosen[0]->rank == 0 && !looks_wrong(evidence, chosen[1]->use)) {
        chosen[1] = NULL;
    }
    bool is_second_nearer = chosen[1] != NULL && chosen[1]->distance < chosen[0]->distance;
    const Event *last = as_student_sees(evidence, diagnosis->event);
    for (size_t i = 0; i < MAX_ORIGINS && chosen[i] != NULL; i++) {
        const BackStep *step = chosen[is_second_nearer ? 1 - i : i];
        add_origin(evidence, step, out);
        last = step->made;
    }
    if (last != NULL) {
        list_values(evidence, last, &out->values);
    }
}
