/* Chooses the failure that is explained in full, and the others that are worth a line. */
#include "judge/report/report.h"

#include <string.h>

const SituationResult *situation_of(const Grading *grading, const TraceResult *result) {
    const SituationResults *all = &grading->found.situations;
    for (size_t i = 0; i < all->count; i++) {
        if (&all->results[i].shown == result) {
            return &all->results[i];
        }
    }
    return NULL;
}

RequestKind function_at_fault(const Grading *grading, const TraceResult *result) {
    const Explanation *explanation = explanation_of(&grading->explanations, result);
    size_t op = explanation->earlier.length > 0 ? explanation->earlier_op : result->failure.op;
    return result->entry->trace.requests[op].kind;
}

static bool is_unwritten(const Grading *grading, const TraceResult *result) {
    const SituationResult *situation = situation_of(grading, result);
    return situation != NULL && situation->mark.is_unwritten;
}

/* ---- The leading failure ---- */

static bool needs_mending(const SituationResult *result) {
    return result->entry.trace.mend_count > 0;
}

static bool grows_the_heap(const SituationResult *result) {
    ptrdiff_t id = result->situation - situations;
    return id >= MALLOC_GROW_EXACT && id <= MALLOC_GROW_MERGE;
}

static bool has_a_line(const SituationResult *result) {
    return result->shown.failure.source.line != 0;
}

static bool fails_twice_as_often(const Mark *one, const Mark *other) {
    return one->failed * other->cases > 2 * other->failed * one->cases;
}

/* For two failing situations, of which `earlier` comes first in the table. */
static bool is_better_to_show(const SituationResult *later, const SituationResult *earlier,
                              Layout layout) {
    bool has_own_layout = layout == LAYOUT_ANY;
    if (has_own_layout && needs_mending(later) != needs_mending(earlier)) {
        return needs_mending(earlier);
    }
    if (later->mark.is_doubtful != earlier->mark.is_doubtful) {
        return earlier->mark.is_doubtful;
    }
    if (later->situation->function != earlier->situation->function) {
        /* Growing the heap often runs the code of mm_free, whose own failures are plainer. */
        return has_own_layout && grows_the_heap(earlier);
    }
    if (has_a_line(later) != has_a_line(earlier)) {
        return has_a_line(later);
    }
    return !has_own_layout && fails_twice_as_often(&later->mark, &earlier->mark);
}

/* Students may write the functions in any order, so one that they have begun comes first. */
static bool can_be_leading(const SituationResult *result) {
    if (result->shown.verdict != TRACE_FAILED || result->mark.is_unwritten) {
        return false;
    }
    return result->situation->function != REQUEST_REALLOC &&
           result->situation->optional_part == OPTIONAL_NONE;
}

static const SituationResult *leading_situation(const SituationResults *all, Layout layout) {
    const SituationResult *leading = NULL;
    for (const SituationResult *one = all->results; one < all->results + all->count; one++) {
        if (can_be_leading(one) && (leading == NULL || is_better_to_show(one, leading, layout))) {
            leading = one;
        }
    }
    return leading;
}

const TraceResult *leading_failure(const Grading *grading) {
    const Explanations *all = &grading->explanations;
    for (size_t i = 0; i < all->count; i++) {
        if (all->items[i].result->failure.op == 0) {
            return all->items[i].result; /* Everything else comes after mm_init. */
        }
    }
    const SituationResult *situation =
        leading_situation(&grading->found.situations, grading->config.layout);
    if (situation != NULL) {
        return &situation->shown;
    }
    for (size_t i = 0; i < all->count; i++) {
        if (!all->items[i].result->entry->trace.uses_realloc) {
            return all->items[i].result; /* mm_realloc may only suffer from this. */
        }
    }
    return all->count > 0 ? all->items[0].result : NULL;
}

/* ---- The others ---- */

static bool ran_inside(const Explanation *explanation, RequestKind function) {
    for (size_t i = 0; i < explanation->calls.count; i++) {
        if (strcmp(explanation->calls.places[i].function,
                   request_function(&(Request){.kind = function})) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_about_the_result(const Failure *failure) {
    return failure->suspect_count == 0 || failure->fault == FAULT_BLOCK_TOO_SMALL;
}

/* Whether fixing `known` may well fix `other`, which is a failure of another function. */
static bool may_share_cause(const Grading *grading, const TraceResult *known,
                            const TraceResult *other) {
    RequestKind function = function_at_fault(grading, known);
    const SourcePlace *place = &other->failure.source;
    if (function == REQUEST_INIT || place->line == known->failure.source.line) {
        return true;
    }
    if (ran_inside(explanation_of(&grading->explanations, other), function)) {
        return true;
    }
    if (function_at_fault(grading, other) != REQUEST_REALLOC) {
        return false;
    }
    /* mm_realloc calls the other two, and works with what mm_malloc returns. */
    bool is_in_realloc_itself = strcmp(place->function, "mm_realloc") == 0;
    if (!is_in_realloc_itself || is_unwritten(grading, known)) {
        return true;
    }
    return function == REQUEST_MALLOC && is_about_the_result(&known->failure);
}

/* The leading failure, if it is of this function. Otherwise the first that is, or NULL. */
static const TraceResult *first_failure_of(const Grading *grading, RequestKind function) {
    const Explanations *all = &grading->explanations;
    if (function_at_fault(grading, leading_failure(grading)) == function) {
        return leading_failure(grading);
    }
    for (const Explained *one = all->items; one < all->items + all->count; one++) {
        if (!one->is_repeat && function_at_fault(grading, one->result) == function) {
            return one->result;
        }
    }
    return NULL;
}

const TraceResult *other_failure(const Grading *grading, RequestKind function) {
    const TraceResult *first = first_failure_of(grading, function);
    if (first == NULL || is_unwritten(grading, first)) {
        return NULL;
    }
    for (RequestKind earlier = 0; earlier < function; earlier++) {
        const TraceResult *known = first_failure_of(grading, earlier);
        if (known != NULL && may_share_cause(grading, known, first)) {
            return NULL;
        }
    }
    return may_share_cause(grading, leading_failure(grading), first) ? NULL : first;
}
