/* Judges a call: whether it passed, which steps it missed, and which situation it belongs to. */
#include "judge/mark/marking.h"

#include "common/base/memory.h"

/* What makes a case harder to understand, beside each request that leads up to it. */
enum {
    COMPLEX_IF_LARGE = 4,
    COMPLEX_AT_START = 8,
    COMPLEX_AT_END = 16,
    COMPLEX_IF_MENDED = 32,
    COMPLEX_IF_TINY = 64,     /* A copy of one byte shows little. */
    COMPLEX_IF_GUESSED = 1024 /* It was mended by an own format, and its lists were not. */
};

#define FEWEST_STATEMENTS 5

void enter_case(Marking *marking, const Case *one) {
    Table *table = &marking->table;
    table->cases = reserve(table->cases, &table->capacity, table->count + 1, sizeof *one);
    table->cases[table->count++] = *one;
    marking->has_cases[one->situation] = true;
}

/* A block in the middle of the heap has the neighbours that a student has in mind. */
static size_t complexity(const Marking *marking, const Request *request, const Block *subject) {
    const Blocks *blocks = &marking->heap.blocks;
    const Path *path = marking->here.path;
    size_t sum = path->length + (path->all_mends > 0 ? COMPLEX_IF_MENDED : 0);
    if (format_is_own(&marking->judge->format) && path->all_mends > 0) {
        sum += COMPLEX_IF_GUESSED;
    }
    size_t index = subject != NULL ? (size_t)(subject - blocks->items) : blocks->count;
    size_t first = index - (free_size_at(blocks, index - 1) > 0 ? 1 : 0);
    size_t last = index + (free_size_at(blocks, index + 1) > 0 ? 1 : 0);
    if (first == 0) {
        sum += COMPLEX_AT_START;
    }
    if (last + 1 >= blocks->count) {
        sum += COMPLEX_AT_END;
    }
    if (request->size > HEAP_PAGE / 2) {
        sum += COMPLEX_IF_LARGE;
    }
    if (request->kind == REQUEST_REALLOC && request->size < 3 * WORD) {
        sum += COMPLEX_IF_TINY;
    }
    return sum;
}

/* Returns the block that was handed out, with size 0 if there is none. */
static Block enter_pass(Marking *marking, const Call *call, Case *one) {
    const Blocks *blocks = &marking->builder.replay.blocks;
    const Block *block =
        block_lookup(blocks, call->result - call->after.base - heap_tag_size(&call->after));
    Block given = block != NULL ? *block : (Block){0};
    habits_note(one, call, &given, blocks->count - 1, &marking->profile);
    profile_learn(&marking->profile, call, blocks, marking->sortings);
    return given;
}

/* The same for a call that failed. */
static Block enter_failure(Marking *marking, const Call *call, Case *one, Nearest *nearest) {
    if (!nearest_find(nearest, call, &marking->profile)) {
        nearest->blocks.heap_size = 0;
        one->missed = STEP_RETURN;
        return (Block){0};
    }
    one->due = nearest->due;
    one->missed = nearest->missed != 0 ? nearest->missed : STEP_LEAVE_ALONE;
    /* A call that stopped may well have had code for the steps that it did not get to. */
    one->misplaced = call->returned ? nearest->misplaced : one->missed;
    bool meant_that_block = (one->missed & STEP_MARK_USED) == 0 ||
                            call->result - call->after.base - nearest->given.offset <= WORD;
    if (meant_that_block) {
        habits_note(one, call, &nearest->given, nearest->blocks.count, &marking->profile);
    }
    bool worked_on_it = (one->due & ~one->missed) != 0;
    return meant_that_block || worked_on_it ? nearest->given : (Block){0};
}

/* The work on own lists cannot be seen. It counts as done if the tags alone explain the failure,
 * and otherwise as half done. */
static void add_unseen_step(Case *one) {
    one->due |= STEP_UNSEEN;
    if (one->awaits_follow_up) {
        return;
    }
    one->missed |= STEP_UNSEEN;
    one->misplaced |= STEP_UNSEEN;
    if (share_done(one->due, one->missed, one->misplaced) < 0.5) {
        one->due = STEP_UNSEEN; /* The tags may all come after the work on the lists. */
    }
}

/* The statements of a function, with those of the helpers that it calls. */
static size_t count_statements(const char *source, Token name, size_t depth) {
    Definition function = tokens_next_definition(source);
    while (function.body != NULL && (function.name.length != name.length ||
                                     memcmp(function.name.start, name.start, name.length) != 0)) {
        function = tokens_next_definition(function.end);
    }
    size_t count = 0;
    for (Token token = function.name; function.body != NULL && token.start < function.end;
         token = token_after(token)) {
        bool is_call =
            depth > 0 && token.start > function.body && token_is(token_after(token), "(");
        count += is_call ? count_statements(source, token, depth - 1) : token_is(token, ";");
    }
    return count;
}

/* Tells a function that stops at its first line from a stub that only stops, or calls libc's. */
static bool is_written(Marking *marking, const Call *call) {
    const Submission *file = marking->judge->submission;
    size_t *count = &marking->statements[call->request.kind];
    if (*count == 0) {
        *count =
            count_statements(file->source.bytes, token_at(request_function(&call->request)), 1);
    }
    return !file->calls_libc_allocator && *count >= FEWEST_STATEMENTS;
}

/* A link to a block that was not free before the call either is an earlier call's fault. It lay in
 * a list's head, where the judge could not see it. */
static bool keeps_links(const Marking *marking, const Call *call, Case *one) {
    Replay after = marking->builder.replay;
    after.heap = call->after;
    WrongLink wrong = links_check(&after, &marking->links);
    const Block *old = block_starting(&call->before->blocks, wrong.block);
    bool was_free = old != NULL && !old->is_used;
    bool was_stale = wrong.kind == LINK_STALE && !was_free && old != call_argument(call);
    one->is_doubtful |= was_stale;
    return wrong.kind == LINK_SOUND || was_stale;
}

Case *enter_call(Marking *marking, const Call *call, Nearest *nearest) {
    Builder *builder = &marking->builder;
    const Blocks *before = &marking->heap.blocks;
    builder->trace.requests[builder->trace.length - 1] = call->request;
    Case one = {.is_doubtful = marking->here.is_doubtful,
                .path = marking->here.path,
                .request = call->request};
    bool is_own_layout = marking->judge->config->layout == LAYOUT_ANY;
    bool fits_format = false;
    bool is_valid = call->returned &&
                    replay_judge_case(&builder->replay, &call->after, call->result, &fits_format);
    bool breaks_links =
        fits_format && !marking->here.has_wrong_link && !keeps_links(marking, call, &one);
    one.passed = is_valid && !breaks_links && (fits_format || !marking->heap.has_blocks);
    one.awaits_follow_up = is_valid && is_own_layout;

    Block given = {0};
    if (marking->heap.has_blocks) {
        given = one.passed ? enter_pass(marking, call, &one)
                           : enter_failure(marking, call, &one, nearest);
    }
    if (breaks_links) {
        nearest->blocks.heap_size = 0; /* Own lists cannot be mended, so the call is undone. */
    }
    if (!one.passed && is_own_layout) {
        add_unseen_step(&one);
    }
    if (!one.passed) {
        const Heap *old = &call->before->heap;
        bool is_unchanged =
            call->after.size == old->size && heap_ranges_match(&call->after, 0, old, 0, old->size);
        bool gave_null = call->returned && call->request.size > 0 && call->result == 0;
        one.did_nothing = call->returned && is_unchanged;
        bool has_begun = !is_unchanged || (!call->returned && is_written(marking, call));
        if (!has_begun || gave_null) {
            one.due = 0; /* It has not begun, so no step counts as done. */
        }
    }

    size_t growth = call->after.size - before->heap_size;
    const Block *used = given.size > 0 && growth == 0 ? block_holding(before, given.offset) : NULL;
    one.situation =
        situation_of_call(before, &call->request, (Choice){used, growth}, &marking->profile);
    const Block *subject = call->request.kind == REQUEST_MALLOC ? used : call_argument(call);
    one.complexity = complexity(marking, &call->request, subject);
    marking->rovers = (Rovers){0};
    if (one.passed && marking->table.has_policy) {
        marking->check_policy(marking, &one, call, &given);
    }
    enter_case(marking, &one);
    return &marking->table.cases[marking->table.count - 1];
}
