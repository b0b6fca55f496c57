/* Compares the free list before and after a call. A course may prescribe which block is taken, how
 * the list is ordered, and which end of a block is split off. handout/README.md defines each. Where
 * it leaves a choice, each is right. */
#include "judge/variants/variants.h"

#include "common/base/memory.h"
#include "common/base/random.h"
#include "judge/mark/batches.h"

#define ROWS_SHOWN 8
#define NONE SIZE_MAX

typedef struct {
    const Config *config;
    Request request;
    Block given;
    size_t old_break, new_break;
    Blocks before, after; /* the free list, in its own order */
    Rovers rovers;        /* before the call */
    size_t needed;
    size_t taken; /* in `before`; NONE if the heap grew, or if it is no call of mm_malloc */
    Text words;   /* empty unless the policy is missed */
} Decision;

static Blocks read_list(const Heap *heap) {
    Blocks list = {allocate(1, sizeof(Block)), .capacity = 1};
    size_t link = heap_read(heap, 0);
    while (link != 0 && list.count < heap->size / SMALLEST_BLOCK) {
        size_t offset = link - heap->base;
        blocks_add(&list, (Block){offset, .size = heap_read_tag(heap, offset) & ~TAG_BITS});
        link = heap_read(heap, offset + NEXT_FIELD);
    }
    return list;
}

/* The block of the list that shares a byte with this range, or NONE. It looks from `start` on, and
 * then from the front. */
static size_t find_from(const Blocks *list, size_t start, size_t offset, size_t size) {
    for (size_t step = 0; step < list->count; step++) {
        size_t i = (start + step) % list->count;
        if (list->items[i].offset < offset + size && offset < block_end(&list->items[i])) {
            return i;
        }
    }
    return NONE;
}

static size_t find_overlap(const Blocks *list, size_t offset, size_t size) {
    return find_from(list, 0, offset, size);
}

static bool is_block(const Blocks *list, size_t index, const Block *block) {
    return index != NONE && list->items[index].offset == block->offset &&
           list->items[index].size == block->size;
}

static bool has_block(const Blocks *list, const Block *block) {
    return is_block(list, find_overlap(list, block->offset, block->size), block);
}

/* Draws the front of a list, and the two blocks that have a note. */
static void draw(Text *out, const Blocks *list, size_t one, const char *note, size_t other,
                 const char *other_note) {
    text_add(out, "\n  offset     size");
    bool is_in_a_gap = false;
    for (size_t i = 0; i < list->count; i++) {
        bool is_shown = i < ROWS_SHOWN || i == one || i == other;
        if (is_shown) {
            text_add(out, "\n  0x%-6zx %6zu", list->items[i].offset, list->items[i].size);
        } else if (!is_in_a_gap) {
            text_add(out, "\n  ...");
        }
        if (i == one || i == other) {
            text_add(out, "  <- %s", i == one ? note : other_note);
        }
        is_in_a_gap = !is_shown;
    }
}

/* ---- Which block ---- */

static size_t first_fit_from(const Decision *decision, size_t start) {
    const Blocks *list = &decision->before;
    for (size_t step = 0; step < list->count; step++) {
        size_t i = (start + step) % list->count;
        if (list->items[i].size >= decision->needed) {
            return i;
        }
    }
    return NONE;
}

static size_t next_fit(const Decision *decision) {
    size_t wanted = decision->taken != NONE ? decision->taken : first_fit_from(decision, 0);
    for (size_t i = decision->rovers.count; i > 0; i--) {
        size_t start = find_overlap(&decision->before, decision->rovers.offsets[i - 1], 1);
        wanted = first_fit_from(decision, start != NONE ? start : 0);
        if (wanted == decision->taken) {
            break;
        }
    }
    return wanted;
}

/* Of equal blocks, this is the one that was taken. */
static size_t fit_by_size(const Decision *decision) {
    bool wants_largest = decision->config->fit == FIT_WORST;
    const Block *blocks = decision->before.items;
    size_t wanted = decision->taken != NONE ? decision->taken : first_fit_from(decision, 0);
    for (size_t i = 0; wanted != NONE && i < decision->before.count; i++) {
        size_t size = blocks[i].size;
        bool is_better = wants_largest ? size > blocks[wanted].size : size < blocks[wanted].size;
        if (size >= decision->needed && is_better) {
            wanted = i;
        }
    }
    return wanted;
}

static size_t wanted_block(const Decision *decision) {
    if (decision->config->fit == FIT_FIRST) {
        return first_fit_from(decision, 0);
    }
    return decision->config->fit == FIT_NEXT ? next_fit(decision) : fit_by_size(decision);
}

static void check_fit(Decision *decision) {
    size_t wanted = wanted_block(decision);
    if (wanted == decision->taken || wanted == NONE) {
        return;
    }
    Text *words = &decision->words;
    text_add(words,
             "The policy is %s fit. mm_malloc(%zu) needed a block of %zu bytes, and %s. This was "
             "the free list:",
             config_word(decision->config, "fit"), (size_t)decision->request.size, decision->needed,
             decision->taken == NONE ? "grew the heap" : "took another");
    draw(words, &decision->before, wanted, "the policy takes this", decision->taken, "taken");
    if (decision->config->fit == FIT_NEXT && decision->rovers.count > 0) {
        size_t rover = decision->rovers.offsets[0];
        text_add(words, "\n  The rover was at 0x%zx.",
                 rover != 0 ? rover : decision->before.items[0].offset);
    }
}

static void add_rover(Rovers *rovers, size_t offset) {
    for (size_t i = 0; i < smaller(rovers->count, COUNT_OF(rovers->offsets)); i++) {
        if (rovers->offsets[i] == offset) {
            return;
        }
    }
    if (rovers->count < COUNT_OF(rovers->offsets)) {
        rovers->offsets[rovers->count] = (uint32_t)offset;
    }
    rovers->count++;
}

/* The first block from this place of the old list on that is still there, or 0. */
static size_t first_left(const Decision *decision, size_t at) {
    const Blocks *before = &decision->before;
    while (at < before->count && !has_block(&decision->after, &before->items[at])) {
        at++;
    }
    return at < before->count ? before->items[at].offset : 0;
}

/* "The front" may stay the front, or may become the block that is first at any moment. */
static void add_front(const Decision *decision, Rovers *moved) {
    add_rover(moved, 0);
    add_rover(moved, first_left(decision, 0));
    add_rover(moved, decision->after.count > 0 ? decision->after.items[0].offset : 0);
}

/* A rover whose block has gone moves on along the list, or to what has become of that block. */
static void move_rover(const Decision *decision, size_t offset, Rovers *moved) {
    const Blocks *before = &decision->before;
    size_t at = find_overlap(before, offset, 1);
    if (first_left(decision, at) != 0) {
        add_rover(moved, first_left(decision, at));
    } else {
        add_front(decision, moved);
    }
    size_t successor = at != NONE ? find_overlap(&decision->after, before->items[at].offset,
                                                 before->items[at].size)
                                  : NONE;
    if (successor != NONE) {
        add_rover(moved, decision->after.items[successor].offset);
    }
}

static Rovers rovers_after(const Decision *decision) {
    Rovers from = decision->rovers;
    if (decision->taken != NONE) {
        from = (Rovers){{(uint32_t)decision->before.items[decision->taken].offset}, 1};
    }
    Rovers moved = {0};
    for (size_t i = 0; i < from.count; i++) {
        move_rover(decision, from.offsets[i], &moved);
    }
    /* After the heap has grown, the rover may also have moved to the new block, and on from it. */
    if (from.count > 0 && decision->new_break > decision->old_break) {
        size_t rest = find_overlap(&decision->after, decision->old_break - 2 * WORD, GIB);
        add_rover(&moved, rest != NONE ? decision->after.items[rest].offset : 0);
        add_front(decision, &moved);
    }
    return moved.count <= COUNT_OF(moved.offsets) ? moved : (Rovers){0};
}

/* ---- Which end ---- */

/* The new free block that adjoins the given one on that side, or NONE. */
static size_t remainder_beside(const Decision *decision, bool is_above) {
    const Block *given = &decision->given;
    size_t found =
        find_overlap(&decision->after, is_above ? block_end(given) : given->offset - 1, 1);
    bool is_new = found != NONE && !has_block(&decision->before, &decision->after.items[found]);
    return is_new ? found : NONE;
}

static void check_split(Decision *decision) {
    bool wants_high = decision->config->split == SPLIT_HIGH;
    size_t remainder = remainder_beside(decision, wants_high);
    if (remainder != NONE) {
        text_add(
            &decision->words,
            "The policy is to hand out the %s end of a block that is split. mm_malloc(%zu) handed "
            "out the block at 0x%zx, and left the rest %s it. This is the free list afterwards:",
            config_word(decision->config, "split"), (size_t)decision->request.size,
            decision->given.offset, wants_high ? "above" : "below");
        draw(&decision->words, &decision->after, remainder, "the rest", NONE, "");
    }
}

/* ---- Which order ---- */

static size_t first_out_of_address_order(const Blocks *list) {
    for (size_t i = 1; i < list->count; i++) {
        if (list->items[i].offset < list->items[i - 1].offset) {
            return i;
        }
    }
    return NONE;
}

/* New blocks come first, and the old ones keep their order. What is left of a split block may also
 * keep that block's place. */
static size_t first_out_of_lifo_order(const Decision *decision) {
    bool may_keep_place = decision->request.kind != REQUEST_FREE;
    size_t last_place = NONE;
    for (size_t i = 0; i < decision->after.count; i++) {
        const Block *block = &decision->after.items[i];
        size_t place = find_from(&decision->before, last_place + 1, block->offset, block->size);
        bool is_new = !is_block(&decision->before, place, block);
        if (is_new && last_place == NONE) {
            continue;
        }
        bool has_overtaken = last_place != NONE && place < last_place;
        if (place == NONE || has_overtaken || (is_new && !may_keep_place)) {
            return i;
        }
        last_place = place;
    }
    return NONE;
}

static void check_order(Decision *decision) {
    bool is_lifo = decision->config->list_order == LIST_ORDER_LIFO;
    size_t misplaced = NONE;
    if (is_lifo) {
        misplaced = first_out_of_lifo_order(decision);
    } else if (first_out_of_address_order(&decision->before) == NONE) {
        misplaced = first_out_of_address_order(&decision->after);
    }
    if (misplaced != NONE) {
        text_add(&decision->words, "The policy is %s. This is the free list after %s:",
                 is_lifo ? "LIFO order: a new free block goes to the front" : "address order",
                 request_function(&decision->request));
        draw(&decision->words, &decision->after, misplaced, "belongs further up", NONE, "");
    }
}

/* ---- All three ---- */

static void check_malloc(Decision *decision, const Profile *profile) {
    const Block *given = &decision->given;
    if (decision->new_break == decision->old_break) {
        decision->taken = find_overlap(&decision->before, given->offset, 1);
    }
    /* A block that was cut to size shows just what this allocator needs. */
    bool was_cut =
        remainder_beside(decision, true) != NONE || remainder_beside(decision, false) != NONE;
    decision->needed =
        was_cut ? given->size
                : smaller(given->size, profile_block_for(profile, decision->request.size));
    if (decision->config->fit != FIT_ANY) {
        check_fit(decision);
    }
    if (decision->config->split != SPLIT_ANY && decision->words.length == 0) {
        check_split(decision);
    }
    /* What is left after growing may have just the place and size of the old last block. */
    size_t last = find_overlap(&decision->before, decision->old_break - 2 * WORD, 1);
    if (decision->new_break > decision->old_break && last != NONE) {
        decision->before.items[last].size = decision->new_break;
    }
}

/* Fills in `words` if the policy is missed. Returns where the rover may be afterwards. */
static Rovers decide(Decision *decision, const Marking *marking) {
    decision->config = marking->judge->config;
    decision->taken = NONE;
    if (marking->judge->submission->list_count > 1) {
        text_add(&decision->words, "The policy is for one free list, and this file has several.");
    } else if (decision->request.kind == REQUEST_MALLOC) {
        check_malloc(decision, &marking->profile);
    }
    if (decision->config->list_order != LIST_ORDER_ANY && decision->words.length == 0) {
        check_order(decision);
    }
    return rovers_after(decision);
}

void policy_check(Marking *marking, Case *one, const Call *call, const Block *given) {
    if (call->request.kind == REQUEST_REALLOC || one->is_doubtful) {
        return;
    }
    Decision decision = {.request = call->request,
                         *given,
                         call->before->heap.size,
                         call->after.size,
                         read_list(&call->before->heap),
                         read_list(&call->after),
                         .rovers = marking->here.path->rovers};
    marking->rovers = decide(&decision, marking);
    one->misses_policy = decision.words.length > 0;

    PolicyMiss *plainest = &marking->misses[one->situation];
    bool is_plainer = plainest->words.length == 0 || one->complexity < plainest->shown.complexity;
    if (one->misses_policy && is_plainer) {
        text_free(&plainest->words);
        *plainest = (PolicyMiss){*one, decision.words};
    } else {
        text_free(&decision.words);
    }
    blocks_free(&decision.before);
    blocks_free(&decision.after);
}

/* ---- A long run ----
 * Some choices go wrong only on a long list, with large blocks, or after many calls. */

enum {
    LONG_ROW = 800,
    HUGE_ONE_IN = 100,
    RANDOM_CALLS = 1200
};

static void add_free(Trace *trace, uint32_t live[], size_t *live_count, size_t at) {
    trace_add(trace, (Request){.kind = REQUEST_FREE, .slot = live[at]}, 0);
    live[at] = live[--*live_count];
}

/* It makes a row of blocks, and frees every other one. It then asks for each huge block of the row
 * again, from the last to the first, so that only a far block fits. The rest is random. */
static Trace long_trace(void) {
    Trace trace = trace_start();
    Random random = {LONG_ROW};
    uint32_t live[LONG_ROW + RANDOM_CALLS];
    size_t live_count = 0;
    for (size_t i = 0; i < LONG_ROW; i++) {
        bool is_huge = i % HUGE_ONE_IN == 0;
        size_t size = is_huge ? HEAP_PAGE + i * MEDIUM : random_between(&random, 1, 2 * LARGE);
        live[live_count++] = trace_add_malloc(&trace, size);
    }
    for (size_t i = LONG_ROW; i > 0; i -= 2) {
        add_free(&trace, live, &live_count, i - 2);
    }
    for (size_t i = LONG_ROW; i > 0; i -= HUGE_ONE_IN) {
        trace_add_malloc(&trace, (i - HUGE_ONE_IN) * MEDIUM + 1);
    }
    for (size_t i = 0; i < RANDOM_CALLS; i++) {
        if (random_next(&random) % 5 < 2) {
            add_free(&trace, live, &live_count, random_next(&random) % live_count);
        } else {
            size_t size = random_between(&random, 1, i % 8 == 0 ? 3 * HEAP_PAGE : LARGE);
            live[live_count++] = trace_add_malloc(&trace, size);
        }
    }
    return trace;
}

/* Returns the path up to the first call that fails or misses the policy, or NULL. */
static const Path *follow_until_miss(Marking *marking, Replay *replay, const Trace *trace) {
    const Path *path = marking->heaps[0].path;
    Decision decision = {.after = read_list(&replay->heap), .new_break = replay->heap.size};
    bool has_passed = true;
    while (has_passed && decision.words.length == 0 && path->length < trace->length) {
        has_passed = replay_advance(replay, path->length + 1, DEPTH_ADDRESSES, &(Failure){0});
        const Block *given = block_lookup(&replay->blocks, replay->payloads.result.offset - WORD);
        blocks_free(&decision.before);
        decision = (Decision){.request = trace->requests[path->length],
                              given != NULL ? *given : (Block){0},
                              decision.new_break,
                              replay->heap.size,
                              decision.after,
                              read_list(&replay->heap),
                              .rovers = path->rovers};
        Path *longer = path_extend(&marking->newest, path, decision.request);
        longer->rovers = has_passed ? decide(&decision, marking) : (Rovers){0};
        path = longer;
    }
    bool has_missed = !has_passed || decision.words.length > 0;
    text_free(&decision.words);
    blocks_free(&decision.before);
    blocks_free(&decision.after);
    return has_missed ? path : NULL;
}

void policy_check_long_run(Marking *marking) {
    if (!marking->table.has_policy || marking->heap_count == 0) {
        return;
    }
    Trace trace = long_trace();
    Replay replay;
    cpu_settle();
    replay_check(&replay, marking->judge, &trace);
    bool has_begun = replay_advance(&replay, 1, DEPTH_ADDRESSES, &(Failure){0});
    const Path *miss = has_begun ? follow_until_miss(marking, &replay, &trace) : NULL;
    replay_stop(&replay, NULL);
    if (miss != NULL) {
        follow_call(marking, miss->before, miss->request); /* That makes it a case. */
        replay_finish(&marking->builder.replay, NULL);
    }
    cpu_release();
    trace_free(&trace);
}
