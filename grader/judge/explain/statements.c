/* Finds the call, the statement and the variable that an event belongs to, and what it read. */
#include "judge/explain/evidence.h"

const Event *call_around(const Evidence *evidence, const Event *event) {
    for (const Event *call = event; call-- > evidence->start;) {
        if (call->kind == EVENT_ENTER && call->depth < event->depth) {
            return call;
        }
    }
    return NULL;
}

bool is_in_given_helper(const Evidence *evidence, const Event *event) {
    return function_at(evidence->code, event->site)->is_given;
}

const Event *as_student_sees(const Evidence *evidence, const Event *event) {
    for (const Event *at = event; at != NULL && at->depth > 0; at = call_around(evidence, at)) {
        const Function *function = function_at(evidence->code, at->site);
        bool only_serves = function->is_short && at->depth > 1 && !evidence->has_lists;
        if (!function->is_given && !only_serves) {
            return at;
        }
    }
    return event;
}

Calls calls_to(const Evidence *evidence, const Event *event) {
    Calls calls = {0};
    for (; event != NULL && event->depth > 0 && calls.count < MAX_CALLS;
         event = call_around(evidence, event)) {
        calls.places[calls.count++] = place_at(evidence->code, event->site);
    }
    return calls;
}

Helper helper_called(const Evidence *evidence, const Event *call) {
    return call->kind == EVENT_ENTER ? function_at(evidence->code, call->value)->helper
                                     : HELPER_NONE;
}

size_t first_argument(const Evidence *evidence, const Event *call) {
    const Event *next = call + 1;
    return next < evidence->end && next->kind == EVENT_VARIABLE ? next->value : NOWHERE;
}

static bool declares(const Event *event, const Event *access) {
    return event->kind == EVENT_VARIABLE && is_within(access->address, event->address, event->size);
}

/* A call that has ended may have had its variables at the same addresses, so it is passed over. */
const Event *variable_of(const Evidence *evidence, const Event *access) {
    if (access->kind == EVENT_VARIABLE || heap_is_near(&evidence->heap, access->address)) {
        return access->kind == EVENT_VARIABLE ? access : NULL;
    }
    size_t depth = access->depth;
    for (const Event *event = access; event-- > evidence->start;) {
        depth = smaller(depth, event->depth);
        if (declares(event, access) && (event->depth == depth || is_static(event))) {
            return event;
        }
    }
    /* A variable's first value is stored before its declaration is done. */
    for (const Event *event = access; event < evidence->end && event->depth >= access->depth;
         event++) {
        if (declares(event, access) && event->depth == access->depth) {
            return event;
        }
    }
    return NULL;
}

static bool is_result(const Event *event) {
    return event->kind == EVENT_VARIABLE && (event->flags & IS_RESULT) != 0;
}

const Event *input_before(const Evidence *evidence, const Event *event, const Event *input) {
    while (input-- > evidence->start && input->depth >= event->depth) {
        if (is_result(input) && input->depth == event->depth + 1) {
            return input;
        }
        if (input->depth != event->depth) {
            continue;
        }
        /* A macro may write several words, and reads what it needs again for each. */
        bool is_in_heap = heap_is_near(&evidence->heap, input->address);
        if (input->kind == EVENT_LINE || (input->kind == EVENT_STORE && is_in_heap)) {
            break;
        }
        bool is_named = input->kind == EVENT_LOAD && (is_in_heap || variable_of(evidence, input));
        if (is_named || input->kind == EVENT_GROW) {
            return input;
        }
    }
    return NULL;
}

const Event *maker_of(const Evidence *evidence, const Event *load) {
    const Event *variable = variable_of(evidence, load);
    for (const Event *event = load; event-- > evidence->start;) {
        if (variable > load && event->depth < load->depth) {
            return variable; /* It is read in its own declaration. */
        }
        bool has_no_store = (event->flags & (IS_PARAMETER | IS_UNSET)) != 0;
        bool overlaps = is_within(load->address, event->address, event->size) ||
                        is_within(event->address, load->address, load->size);
        if ((event->kind == EVENT_STORE && overlaps) || (has_no_store && declares(event, load))) {
            return event;
        }
    }
    return NULL;
}

bool reads_unset(const Evidence *evidence, const Event *load) {
    bool is_of_variable = load->kind == EVENT_LOAD && !heap_is_near(&evidence->heap, load->address);
    const Event *maker = is_of_variable ? maker_of(evidence, load) : NULL;
    /* Code that is not traced, such as sscanf, may have set it. */
    return maker > load ||
           (maker != NULL && (maker->flags & IS_UNSET) != 0 && maker->value == load->value);
}

const Event *outermost_return(const Evidence *evidence) {
    FOR_EACH_EVENT(event, evidence) {
        if (event->depth == 1 && (is_result(event) || event->kind == EVENT_LEAVE)) {
            return event;
        }
    }
    return NULL;
}
