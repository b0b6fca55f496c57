/* Turns one call into one case of the table. */
#include "mdriver/mark/internal.h"

#include "base/memory.h"

/* What makes a case harder to understand, beside each request that leads up to it. */
enum {
    AWKWARD_IF_LARGE = 4,
    AWKWARD_AT_START = 8,
    AWKWARD_AT_END = 16,
    AWKWARD_IF_MENDED = 32,
    AWKWARD_IF_TINY = 64 /* A copy of one byte shows little. */
};

void enter_case(Tour *tour, const Case *one) {
    Table *table = &tour->table;
    table->cases = reserve(table->cases, &table->capacity, table->count + 1, sizeof *one);
    table->cases[table->count++] = *one;
    tour->has_cases[one->situation] = true;
}

/* A block in the middle of the heap has the neighbours that a student has in mind. */
static size_t awkwardness(const Tour *tour, const Request *request, const Span *subject) {
    const Outline *outline = &tour->heap.outline;
    const Path *path = tour->here.path;
    size_t sum = path->length + (path->all_mends > 0 ? AWKWARD_IF_MENDED : 0);
    size_t index = subject != NULL ? (size_t)(subject - outline->spans) : outline->count;
    size_t first = index - (free_size_at(outline, index - 1) > 0 ? 1 : 0);
    size_t last = index + (free_size_at(outline, index + 1) > 0 ? 1 : 0);
    sum += first == 0 ? AWKWARD_AT_START : 0;
    sum += last + 1 >= outline->count ? AWKWARD_AT_END : 0;
    sum += request->size > PAGE / 2 ? AWKWARD_IF_LARGE : 0;
    sum += request->kind == REQUEST_REALLOC && request->size < 3 * WORD ? AWKWARD_IF_TINY : 0;
    return sum;
}

/* Returns the block that was handed out, with size 0 if there is none. */
static Span enter_pass(Tour *tour, const Call *call, Case *one) {
    const Walk *walk = &tour->runner.replay.walk;
    const Block *block = walk_find(walk, call->result - call->after.base - WORD);
    Span given = {0};
    if (block != NULL) {
        given = (Span){block->offset, block_size(block), .is_used = true};
    }
    habits_note(one, call, &given, walk->count - 1, &tour->lessons);
    lessons_learn(&tour->lessons, call, walk, tour->sortings);
    return given;
}

/* The same for a call that failed. */
static Span enter_failure(Tour *tour, const Call *call, Case *one, Nearest *nearest) {
    if (!nearest_find(nearest, call, &tour->lessons)) {
        nearest->outline.heap_size = 0;
        one->missed = STEP_RETURN;
        return (Span){0};
    }
    one->due = nearest->due;
    one->missed = nearest->missed != 0 ? nearest->missed : STEP_LEAVE_ALONE;
    one->misplaced = nearest->misplaced;
    bool meant_that_block = (one->missed & STEP_MARK_USED) == 0 ||
                            call->result - call->after.base - nearest->given.offset <= WORD;
    if (meant_that_block) {
        habits_note(one, call, &nearest->given, nearest->outline.count, &tour->lessons);
    }
    bool worked_on_it = (one->due & ~one->missed) != 0;
    return meant_that_block || worked_on_it ? nearest->given : (Span){0};
}

Case *enter_call(Tour *tour, const Call *call, Nearest *nearest) {
    Runner *runner = &tour->runner;
    const Outline *before = &tour->heap.outline;
    runner->trace.requests[runner->trace.length - 1] = call->request;
    Case one = {
        .is_doubtful = tour->here.is_doubtful, .path = tour->here.path, .request = call->request};
    one.passed = call->returned && replay_judge_case(&runner->replay, &call->after, call->result);

    Span given = {0};
    if (tour->judge->config->layout == LAYOUT_BLOCKINFO) {
        given =
            one.passed ? enter_pass(tour, call, &one) : enter_failure(tour, call, &one, nearest);
    } else if (!one.passed) {
        one.due = one.missed = one.misplaced = STEP_UNSEEN;
    }
    if (!one.passed) {
        bool is_unchanged = call_changed_nothing(call);
        bool gave_null = call->returned && call->request.size > 0 && call->result == 0;
        one.did_nothing = call->returned && is_unchanged;
        one.due = is_unchanged || gave_null ? 0 : one.due;
    }

    size_t growth = call->after.size - before->heap_size;
    const Span *used = given.size > 0 && growth == 0 ? span_holding(before, given.offset) : NULL;
    one.situation =
        situation_of_call(before, &call->request, (Choice){used, growth}, &tour->lessons);
    const Span *subject = call->request.kind == REQUEST_MALLOC ? used : call_argument(call);
    one.awkwardness = awkwardness(tour, &call->request, subject);
    enter_case(tour, &one);
    return &tour->table.cases[tour->table.count - 1];
}
